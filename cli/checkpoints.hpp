// --checkpoint: rank 0 saves x at intervals, and hands the last one to all ranks at the start.
#pragma once

#include "commands.hpp"
#include "ellone/io/checkpoint.hpp"
#include "ranks.hpp"

namespace ellone::cli {

inline void attach_checkpoint(const SolveRequest& request, const Shape& shape, Options& options) {
  std::optional<Values> saved;
  on_every_rank([&] {
    if (!is_leader()) return;
    saved = read_checkpoint(request.checkpoint, shape);
    const OutputFile can_be_written(request.checkpoint);
  });
  std::vector<double> x = saved ? saved->reals : std::vector<double>();
  if (team() != nullptr) x = team()->exchange(x).front();
  const auto field_of = [shape](const std::vector<double>& of) {
    return std::ssize(of) > shape.size() ? Field::complex : Field::real;
  };
  if (!x.empty()) options.warm_start = {Data<double>(x, field_of(x))};
  if (!is_leader()) return;
  options.callback = [=, &request, last = 0.0](const Progress& at) mutable {
    if (at.seconds < last + request.checkpoint_seconds) return false;
    const std::vector<double> point = at.x();
    write_checkpoint(request.checkpoint, {shape, field_of(point)}, point);
    last = at.seconds;
    return false;
  };
}

}  // namespace ellone::cli

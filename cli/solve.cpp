#include <fmt/core.h>

#include <cmath>
#include <filesystem>
#include <optional>

#include "commands.hpp"
#include "ellone/io/npy.hpp"
#include "ellone/recover/debias.hpp"
#include "ellone/recover/reweighted.hpp"
#include "read_operator.hpp"
#include "report.hpp"

namespace ellone::cli {
namespace {

std::vector<Index> read_labels(const std::string& path, const Shape& x_shape) {
  const Values values = read_entries(path, x_shape);
  std::vector<Index> labels;
  for (const double label : values.reals) {
    if (values.field == Field::complex || !(std::abs(label) < 0x1p53) ||
        label != std::floor(label)) {
      throw InputError(fmt::format("entry {} of {} is no whole number", labels.size(), path));
    }
    labels.push_back(static_cast<Index>(label));
  }
  return labels;
}

template <class Real>
Penalty<Real> read_penalty(const SolveRequest& request, const Shape& x_shape) {
  const auto weights = [&](const Shape& shape) {
    return request.weights.empty() ? Values(1.0) : read_entries(request.weights, shape);
  };
  if (request.A.levels > 0 && request.A.wavelet.empty() && request.analysis.empty()) {
    throw InputError("--levels needs --wavelet or --analysis");
  }
  if (request.penalty != "l1") {
    if (!request.weights.empty() || !request.analysis.empty() || !request.groups.empty())
      throw InputError("--weights, --groups and --analysis go with --penalty l1");
    if (request.penalty == "squared-l2") return squared_l2<Real>();
    if (request.penalty == "nuclear") {
      if (x_shape.rank() != 2) throw InputError("--penalty nuclear needs a --size with two axes");
      return nuclear<Real>();
    }
    return tv<Real>(x_shape, request.penalty == "tv");
  }
  if (!request.groups.empty()) {
    return group_l1<Real>(read_labels(request.groups, x_shape),
                          request.weights.empty() ? 1.0 : read_values(request.weights));
  }
  if (request.analysis.empty()) return l1<Real>(weights(x_shape));
  auto W = named_transform<Real>(request.analysis, x_shape);
  if (!W) W = named_wavelet<Real>(request.analysis, x_shape, request.A);
  return l1(*W, weights(W->range().shape));
}

template <class Real>
int solve_in(const SolveRequest& request, const NpyFile& data) {
  // Opened first, so that a path that cannot be written costs no solve.
  std::optional<OutputFile> x_file;
  std::optional<OutputFile> dual_file;
  if (!request.output.empty()) x_file.emplace(request.output);
  if (!request.dual.empty()) dual_file.emplace(request.dual);

  const auto A = read_operator<Real>(request.A);
  const Shape& x_shape = A.domain().shape;
  check_shape("b in " + request.data, data.space().shape, A.range().shape);
  const auto b = data.read<Real>();
  auto penalty = read_penalty<Real>(request, x_shape);
  if (request.squared_l2 != 0) penalty = penalty + request.squared_l2 * squared_l2<Real>();
  Options options = request.options;
  options.bounds = read_bounds(request.bounds, x_shape);
  if (!request.warm_start.empty()) options.warm_start.x = read_entries(request.warm_start, x_shape);

  const Data<Real> measured(b, data.space().field);
  Result<Real> result = request.reweight ? reweighted(A, measured, penalty, request.fit, options,
                                                      {*request.reweight, request.epsilon})
                                         : recover(A, measured, penalty, request.fit, options);
  if (request.debias) {
    auto refit = debias(A, measured, {result.x, result.x_space.field}, {.tol = request.debias});
    if (!refit.refitted)
      fmt::print(stderr, "ellone: not debiased: {} entries are above --debias\n", refit.support);
    result.x = std::move(refit.x);
  }
  if (x_file) write_npy<Real>(*x_file, result.x_space, result.x);
  if (dual_file) write_npy<Real>(*dual_file, result.dual_space, result.dual);
  return report(result, request.json);
}

}  // namespace

int solve(const SolveRequest& request) {
  if (!request.output.empty() && request.output == request.dual) {
    throw InputError("--output and --dual name the same file");
  }
  if (request.debias && !(*request.debias >= 0)) throw InputError("--debias must not be negative");
  for (const std::string& path : {request.output, request.dual}) {
    const auto extension = std::filesystem::path(path).extension();
    if (!extension.empty() && extension != ".npy") {
      throw InputError(fmt::format("cannot write {}: outputs are .npy files", path));
    }
  }
  const NpyFile data(request.data);
  const bool single = data.is_single_precision() &&
                      (request.A.matrix.empty() || NpyFile(request.A.matrix).is_single_precision());
  return single ? solve_in<float>(request, data) : solve_in<double>(request, data);
}

}  // namespace ellone::cli

#include "solvers/driver.hpp"

#include <fmt/core.h>

namespace ellone {

Driver::Driver(Budget& budget, Monitor& reported, Callback callback, Log log)
    : budget_(budget), reported_(reported), callback_(std::move(callback)), log_(std::move(log)) {
  progress_.x = [&reported] { return reported.point(); };
  history_.reserve(1024);
}

Outcome Driver::loop(Solver& solver, Monitor& judge, bool stop_when_proved) {
  judge.release_point();
  while (true) {
    const Outcome outcome = solver.step();
    const bool proved = judge.review();
    report();
    if (outcome != Outcome::running || (proved && stop_when_proved)) {
      judge.release_point();
      return proved ? Outcome::proved : outcome;
    }
    budget_.check();
  }
}

void Driver::report() {
  const Standing standing = reported_.standing();
  Record& record = progress_;
  record = {.iteration = std::ssize(history_) + 1,
            .calls = budget_.calls(),
            .objective = standing.objective,
            .residual_norm = standing.residual_norm,
            .gap = standing.gap,
            .seconds = budget_.seconds()};
  history_.push_back(record);

  if (log_ && record.iteration >= next_logged_) {
    log_(fmt::format("iteration {:6}  calls {:6}  objective {:.8e}  residual {:.3e}  gap {:.1e}",
                     record.iteration, record.calls, record.objective, record.residual_norm,
                     record.gap));
    next_logged_ += 1 + next_logged_ / 4;
  }
  if (callback_ && callback_(progress_)) throw Stop{Status::cancelled};
}

}  // namespace ellone

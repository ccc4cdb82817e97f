#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "driver/budget.hpp"
#include "driver/progress_bar.hpp"
#include "driver/solver.hpp"
#include "ellone/recover/options.hpp"
#include "ellone/recover/result.hpp"

namespace ellone {

template <class To, class From>
Result<To> converted(Result<From> result) {
  if constexpr (std::is_same_v<To, From>) {
    return result;
  } else {
    return {result, result.x.template cast<To>(), result.dual.template cast<To>(),
            result.ray.template cast<To>()};
  }
}

// The dual of a result in single precision may have overflowed.
template <class Real>
WarmStart warm_start_from(const Result<Real>& result) {
  return {Data<Real>(result.x, result.x_space.field),
          result.dual.allFinite() ? Values(Data<Real>(result.dual, result.dual_space.field))
                                  : Values()};
}

// Runs a whole solve, and returns its status, also if it was stopped.
Status guarded(const std::function<bool()>& cancel, const std::function<Status()>& solve);

// The one loop of every method. It owns stopping, history, callbacks and logging.
class Driver {
 public:
  // History and callbacks follow `reported`, also while a side problem is being solved.
  Driver(Budget& budget, Monitor& reported, const Options& options);
  // For a solve of several attempts, each with a Following. `present` puts what they report into
  // the terms of the problem that the user stated.
  Driver(Budget& budget, const Options& options, std::function<void(Standing&)> present = {});

  struct Following : Replacement<Monitor*> {
    Following(Driver& driver, Monitor& reported) : Replacement(driver.reported_, &reported) {}
  };
  // The callback gets x times these, entry by entry.
  struct Scaling : Replacement<View<const double>> {
    Scaling(Driver& driver, View<const double> scales) : Replacement(driver.scales_, scales) {}
  };
  // It runs after each step, and may throw Stop.
  struct Watch : Replacement<std::function<void()>> {
    Watch(Driver& driver, std::function<void()> watch)
        : Replacement(driver.watch_, std::move(watch)) {}
  };

  // The stages that begin meanwhile count as part of the one that runs now.
  struct Aside : Replacement<bool> {
    explicit Aside(Driver& driver) : Replacement(driver.is_aside_, true) {}
  };

  // Ends the stage that runs, unless it has that name. The first is "setup".
  void begin_stage(std::string_view name);
  const std::string& stage() const { return running_.name; }
  Status guard(const std::function<Status()>& solve) { return guarded(options_.cancel, solve); }
  // Fills in what the driver knows, and logs the outcome.
  void conclude(Summary& result);

  // Steps until `judge` is content or the solver has something to say.
  Outcome run(Solver& solver, Monitor& judge) { return loop(solver, judge, true); }
  // Steps until the solver ends, whatever is proved already.
  Outcome run_out(Solver& solver, Monitor& judge) { return loop(solver, judge, false); }

  // The same without asking for a proof at all. The last point stays offered.
  Outcome run_unjudged(Solver& solver);

 private:
  Outcome loop(Solver& solver, Monitor& judge, bool stop_when_proved);
  void end_stage(double gap);
  void report();
  void check();
  void log(std::string_view line) const;

  Budget& budget_;
  Monitor* reported_ = nullptr;
  View<const double> scales_;
  std::function<void()> watch_;
  const Options& options_;
  std::function<void(Standing&)> present_;
  Progress progress_;
  ProgressBar bar_{options_};
  std::vector<Record> history_;
  Index next_logged_ = 1;
  std::vector<Stage> stages_;
  Stage running_ = {"setup"};  // with the calls and the time before it
  bool is_aside_ = false;
};

}  // namespace ellone

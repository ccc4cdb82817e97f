#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "ellone/core/progress.hpp"
#include "solvers/budget.hpp"
#include "solvers/solver.hpp"

namespace ellone {

// The one loop of every method. It owns stopping, history, callbacks and logging.
class Driver {
 public:
  using Callback = std::function<bool(const Progress&)>;
  using Log = std::function<void(std::string_view)>;

  // History and callbacks follow `reported`, also while a side problem is being solved.
  Driver(Budget& budget, Monitor& reported, Callback callback, Log log);

  // Steps until `judge` is content or the solver has something to say.
  Outcome run(Solver& solver, Monitor& judge) { return loop(solver, judge, true); }
  // Steps until the solver ends, whatever is proved already.
  Outcome run_out(Solver& solver, Monitor& judge) { return loop(solver, judge, false); }

  std::vector<Record>& history() { return history_; }

 private:
  Outcome loop(Solver& solver, Monitor& judge, bool stop_when_proved);
  void report();

  Budget& budget_;
  Monitor& reported_;
  Callback callback_;
  Log log_;
  Progress progress_;
  std::vector<Record> history_;
  Index next_logged_ = 1;
};

}  // namespace ellone

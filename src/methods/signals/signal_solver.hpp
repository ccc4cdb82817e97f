// A method that solves the lam form of a model on a signal at a cost that is linear in its length,
// whatever lam is. All is in the user's units.
#pragma once

#include <optional>

#include "ellone/recover/fit.hpp"
#include "ellone/recover/result.hpp"

namespace ellone {

class SignalSolver {
 public:
  virtual ~SignalSolver() = default;

  // A lam at which R(x) is 0, or nearly so.
  virtual double large_lam() = 0;
  // To many digits, for a search of lam. False if it fails.
  virtual bool solve(double lam) = 0;
  // |A x - b|^2 and R(x), after that.
  virtual double squares() const = 0;
  virtual double penalty() const = 0;

  // An x with exact zeros and its dual, which leave a gap of at most that share if they can.
  virtual Result<double> answer(double lam, double gap) = 0;
};

inline constexpr Index most_search_solves = 60;

// The lam at which the answer meets eps or tau, to that share of the objective; the solver is left
// with that answer.
std::optional<double> search_lam(SignalSolver& solver, Fit fit, double accuracy);

}  // namespace ellone

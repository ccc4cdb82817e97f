// Differences along one axis defeat first-order methods on a long signal, and have methods whose
// cost is linear in its length.
#pragma once

#include "methods/signals/banded_interior.hpp"
#include "methods/signals/direct_variation.hpp"
#include "plan/plan.hpp"

namespace ellone::stages {

inline bool has_positive_parameter(const Plan& plan) {
  const auto [kind, value] = plan.model.fit;
  return plan.may_choose() && value > 0 && plan.budget.calls_left() > 2 &&
         (kind == Fit::Kind::lam || kind == Fit::Kind::eps || kind == Fit::Kind::tau);
}

// With L a bound for the lam form, (L - eps^2 / 2) / lam is one under eps, and L - lam tau under
// tau.
inline void solve_signal(Plan& plan, SignalSolver& solver) {
  constexpr double search_share = 0.2;  // of tol, for the constraint and again for the gap
  const double tol = plan.options.tol / (plan.single != nullptr ? 2 : 1);
  plan.with_margin([&](Fit fit, bool is_stated) {
    const bool is_ball = fit.kind == Fit::Kind::eps;
    double lam = fit.value, gap = tol;
    if (fit.kind != Fit::Kind::lam) {
      const auto found = search_lam(solver, fit, search_share * tol);
      if (!found) return;
      lam = *found;
      const double priced = lam * solver.penalty(), misfit = solver.squares() / 2;
      gap *= search_share * (is_ball ? priced : misfit) / (priced + misfit);
    }
    Result<double> result = solver.answer(lam, gap);
    if (!result.x.allFinite() || !result.dual.allFinite()) return;
    double& bound = result.lower_bound;
    const double paid = is_ball ? fit.value * fit.value / 2 : lam * fit.value;
    if (fit.kind != Fit::Kind::lam) bound -= paid * (1 + 4 * epsilon<double>);
    if (is_ball) bound /= lam, result.dual /= lam;
    bound = bound > 0 ? bound : 0;
    result.lam = lam;
    result.status = Status::optimal;
    plan.take({std::move(result)}, is_stated);
  });
}

// Each solve of a search takes a call.
inline bool has_lines(Plan& plan) {
  const bool may_end = plan.model.fit.kind == Fit::Kind::lam ||
                       plan.budget.calls_left() > Plan::most_rounds * (most_search_solves + 2);
  return has_positive_parameter(plan) && may_end && DirectVariation::Form::of(plan.model);
}

inline void by_taut_string(Plan& plan) {
  DirectVariation solver(plan.model, *DirectVariation::Form::of(plan.model), plan.best.judge(),
                         plan.budget, plan.workspace);
  solve_signal(plan, solver);
}

inline bool is_banded(Plan& plan) { return has_positive_parameter(plan) && plan.banded(); }

inline void by_banded_interior_point(Plan& plan) {
  plan.banded()->report_to(plan.driver);
  try {
    solve_signal(plan, *plan.banded());
  } catch (const Stop& stop) {
    plan.take_unfinished(*plan.banded(), stop.status);
    throw;
  }
  plan.banded_solver->reset();
}

}  // namespace ellone::stages

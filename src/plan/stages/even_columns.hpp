// Columns of very different lengths slow every first-order method, and are scaled to one length.
#pragma once

#include "model/restatements.hpp"
#include "plan/plan.hpp"

namespace ellone::stages {

inline bool has_uneven_columns(Plan& plan) {
  if (plan.may_rescue()) plan.look_ahead();
  return plan.may_rescue() && plan.uneven_lengths;
}

inline void with_even_columns(Plan& plan) {
  plan.has_evened = true;
  const EvenColumns even(plan.working(), *plan.uneven_lengths, 0);
  plan.solve(even.model, even.scales);
}

// The slope of a column is known only to the rounding of Aᴴ y. A weight below this, times the
// column's length, cannot be proved to hold the slope.
inline double faint_weight(const Plan& plan) {
  constexpr double roundings = 100;
  const Fit fit = plan.model.fit;
  const double lam = fit.kind == Fit::Kind::lam ? fit.value : plan.best.result().lam;
  const double size = VectorMath<double>(plan.workspace.threads()).norm(plan.model.b);
  return roundings * plan.model.rounding * size / (plan.options.tol * lam);
}

inline bool has_faint_weights(Plan& plan) {
  if (!plan.has_evened || !(faint_weight(plan) < infinity)) return false;
  const auto lightest = [&](double faint) {
    return weight_range(EvenColumns(plan.working(), *plan.uneven_lengths, faint).model.penalty)
        .least;
  };
  return lightest(faint_weight(plan)) != lightest(0);
}

inline void without_faint_weights(Plan& plan) {
  const EvenColumns even(plan.working(), *plan.uneven_lengths, faint_weight(plan));
  plan.solve(even.model, even.scales);
}

// The first-order methods get what the other stages have left.
inline bool may_resume(Plan& plan) { return plan.may_try_more() && plan.was_cut_short; }
inline void resume(Plan& plan) {
  plan.uneven_lengths ? with_even_columns(plan) : plan.solve(plan.working());
}

}  // namespace ellone::stages

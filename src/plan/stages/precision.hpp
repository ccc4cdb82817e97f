// The first attempts: in the precision of the data, and then in double precision.
#pragma once

#include "driver/metered.hpp"
#include "methods/working_set/column_problem.hpp"
#include "model/restatements.hpp"
#include "model/written_out.hpp"
#include "operators/dense_matrix.hpp"
#include "plan/plan.hpp"

namespace ellone::stages {

// Below this tol, rounding x to single precision spoils nearly every proof.
inline constexpr double least_single_tol = 1e-10;

// A user's operator that is less precise than its type is no matrix.
inline bool is_noisy(const Plan& plan) { return plan.model.rounding > epsilon<float>; }

inline bool may_write_out(const Plan& plan) {
  const Operator<double>& A = plan.model.A;
  return !plan.model.is_general() && !is_noisy(plan) && can_write_out(A) &&
         2 * A.domain().real_size() < plan.budget.calls_left();
}

// The working-set method computes in double precision anyway.
inline bool starts_in_double(Plan& plan) {
  const Model<double>& model = plan.model;
  if (plan.has_tried_single || !plan.single || model.is_general()) return !plan.single;
  if (!plan.skips_single) {
    plan.skips_single =
        weight_range(model.penalty).spread() > weight_window ||
        (plan.method == "auto" && plan.options.tol >= least_single_tol && !model.is_cast() &&
         ColumnProblem::of(model.A, model.penalty, *model.bounds, plan.workspace.threads()));
  }
  return *plan.skips_single;
}

// A method that has stopped by a rule of the user's choice has done what was asked.
inline bool may_leave_single(const Plan& plan) {
  const bool is_as_asked = plan.status == Status::uncertified &&
                           (!plan.model.is_general() || !plan.options.options.empty());
  return !is_as_asked && plan.options.stop != "paper" && plan.options.tol >= least_single_tol &&
         !(plan.model.is_general() && plan.model.is_cast());
}

// The products of a user's code in single precision stay so, unless it is written out.
inline bool goes_on_in_double(Plan& plan) {
  if (!plan.has_tried_single || !may_leave_single(plan) || is_noisy(plan)) return false;
  if (!plan.model.is_cast() || may_write_out(plan)) return true;
  if (plan.method == "auto") plan.look_ahead();
  return plan.uneven_lengths || plan.status == Status::call_limit;
}

inline bool starts_in_single(Plan& plan) {
  return may_leave_single(plan) && !starts_in_double(plan);
}

inline bool stays_in_single(Plan& plan) {
  return plan.has_tried_single ? is_noisy(plan) && plan.status == Status::call_limit
                               : !starts_in_double(plan);
}

inline bool needs_writing_out(Plan& plan) {
  return plan.model.is_cast() && may_write_out(plan) &&
         (starts_in_double(plan) || goes_on_in_double(plan));
}

// A claim of infeasibility is checked too: a matrix can be singular in single precision alone.
inline void in_single_precision(Plan& plan) {
  Model<float> model = *plan.single;
  model.fit = plan.model.fit;
  auto [result, findings] =
      attempt(model, {plan.method, plan.options, plan.driver, plan.budget, plan.workspace});
  Attempt<double> wide = {converted<double>(std::move(result)), std::move(findings)};
  plan.has_tried_single = true;
  if (model.A.structure().opaque)
    plan.model.rounding = std::max(plan.model.rounding, wide.findings.rounding);
  if (wide.result.status == Status::infeasible && may_leave_single(plan) &&
      (!plan.model.is_cast() || may_write_out(plan))) {
    wide.result.status = Status::precision_limit;
    wide.result.lower_bound = model.trivial_bound();
    wide.result.dual.setZero();
  }
  plan.take(std::move(wide));
}

// A user's operator then stands for the matrix of its columns.
inline void write_out_operator(Plan& plan) {
  const auto A = make_operator<Metered<double>>(plan.model.A, 1, plan.budget);
  plan.model.A = as_operator(write_out_columns(A, plan.workspace), A.domain(), A.range());
  plan.model.rounding = epsilon<double>;
  plan.budget.leave_operator();
  plan.best.renew_judge();
  plan.best.forget_bound();
}

// Weights that span too much are moderated, first around the size that the fit suggests, and then
// around that of the heaviest that the answer pays. Each such round gets half of the calls.
inline void in_double_precision(Plan& plan) {
  // A bound forgives rounding errors in Aᴴ y, which in single precision may have mattered.
  if (plan.has_tried_single && !plan.model.is_cast()) plan.best.doubt_bound();
  const WeightRange range = weight_range(plan.model.penalty);
  if (!plan.model.is_general() && range.spread() > weight_window * weight_window) {
    plan.anchor = std::clamp(suggested_weight(plan.model, plan.budget, plan.workspace), range.least,
                             range.most);
  }
  for (int round = 0; round < Plan::most_rounds; ++round) {
    if (!plan.budget.within(plan.budget.calls_left() / (plan.anchor ? 2 : 1),
                            [&] { plan.solve(plan.working()); }))
      throw Stop{Status::call_limit};
    plan.has_tried_double = true;
    plan.was_cut_short = plan.status == Status::call_limit ||
                         (plan.status == Status::uncertified && !plan.model.is_general());
    if (!plan.anchor || plan.is_over()) return;
    const double paid = plan.latest.penalty / plan.best.result().x.cwiseAbs().maxCoeff();
    const double next = std::clamp(paid, range.least, range.most);
    if (!(paid > 0) || std::abs(std::log(next / *plan.anchor)) < std::log(weight_window) / 2)
      return;
    plan.anchor = next;
  }
}

}  // namespace ellone::stages

// What a solve does, as tables; docs/auto.md tells it in words. Rows are taken in order, each if
// its condition holds, until the judge accepts an answer.
#include "plan/cone_stage.hpp"
#include "plan/general_attempt.hpp"
#include "plan/least_lam.hpp"
#include "plan/least_squares_attempt.hpp"
#include "plan/newton_stage.hpp"
#include "plan/stages/even_columns.hpp"
#include "plan/stages/interior.hpp"
#include "plan/stages/precision.hpp"
#include "plan/stages/refutation.hpp"
#include "plan/stages/signals.hpp"
#include "plan/stages/slack_tau.hpp"

namespace ellone {
namespace {

struct StageRow {
  const char* name;
  bool (*when)(Plan&);
  void (*run)(Plan&);
  double share;           // of the calls that are left
  bool yields = false;    // as Plan::yield_if_due says
  Index least_share = 0;  // in calls
};

using namespace stages;
constexpr bool yields = true;

// A solve in single precision may crawl without ever stalling, so it leaves half for double. A
// stage with a share of 1 is the last resort, divides its calls itself, or yields.
// clang-format off
constexpr StageRow stage_table[] = {
  // name               when                   run                   share
  {"least_lam",         needs_least_lam,       find_least_lam,       1},
  {"taut_string",       has_lines,             by_taut_string,       1},
  {"banded_interior",   is_banded,             by_banded_interior_point, 1},
  {"setup",             favours_gradients,     by_gradients_first,   1},
  {"proximal_newton",   has_curvature,         by_proximal_newton,   1},
  {"sparse_interior",   is_cone_program,       by_sparse_interior_point, 1},
  {"setup",             starts_in_single,      in_single_precision,  0.5, yields, 4 * Plan::patience},
  {"setup",             stays_in_single,       in_single_precision,  1},
  {"write_out",         needs_writing_out,     write_out_operator,   1},
  {"setup",             starts_in_double,      in_double_precision,  1, yields},
  {"double_precision",  goes_on_in_double,     in_double_precision,  1, yields},
  {"slack_tau",         has_slack_tau,         without_tau,          0.25, yields},
  {"even_columns",      has_uneven_columns,    with_even_columns,    0.5, yields},
  {"faint_weights",     has_faint_weights,     without_faint_weights, 0.5, yields},
  {"sparse_interior",   has_sparse_factor,     by_sparse_interior_point, 1},
  {"interior_point",    is_small,              by_interior_point,    1},
  {"refutation",        may_be_infeasible,     refute,               0.25},
  {"resumption",        may_resume,            resume,               1},
};

// The methods of one attempt. Each has the calls of its stage, and the first to return a status
// ends the attempt. One without a name gives names to its own parts.
template <class Attempt>
struct MethodRow {
  const char* name;
  bool (Attempt::*when)();
  std::optional<Status> (Attempt::*run)();
};

template <class Real, class A = LeastSquaresAttempt<Real>>
constexpr MethodRow<A> least_squares_table[] = {
  {"peaks",                 &A::has_coherent_columns, &A::by_peaks},
  {"working_set",           &A::has_columns,          &A::by_working_set},
  {"",                      &A::lacks_start,          &A::choose_start},
  {"dantzig_working_set",   &A::has_dantzig_columns,  &A::by_dantzig_working_set},
  {"",                      &A::names_method,         &A::by_named_method},
  {"admm",                  &A::is_diagonal,          &A::by_chosen},
  {"preconditioned",        &A::has_metric,           &A::by_chosen},
  {"",                      &A::is_l1,                &A::by_l1_methods},
  {"primal_dual",           nullptr,                  &A::by_primal_dual},
};

template <class Real, class A = GeneralAttempt<Real>>
constexpr MethodRow<A> general_table[] = {
  {"accelerated_gradient",  &A::is_smooth,            &A::by_accelerated_gradient},
  {"smoothed_dual",         nullptr,                  &A::by_smoothed_dual},
};
// clang-format on

Status run_stages(Plan& plan) {
  for (const StageRow& row : stage_table) {
    if (!plan.best.is_empty() && plan.is_over()) return plan.status;
    if (!row.when(plan)) continue;
    plan.driver.begin_stage(row.name);
    const Driver::Watch watch(plan.driver, [&] { row.yields ? plan.yield_if_due() : void(); });
    const auto share =
        static_cast<Index>(row.share * static_cast<double>(plan.budget.calls_left()));
    const Index calls = row.share < 1 ? std::max(share, row.least_share) : plan.budget.calls_left();
    if (plan.budget.within(calls, [&] { row.run(plan); })) continue;
    if (plan.best.is_empty()) return Status::call_limit;
    plan.status = Status::call_limit;
  }
  return plan.is_over() || !plan.may_rescue() ? plan.status : Status::precision_limit;
}

template <class Attempt, class Table>
auto run_methods(Attempt attempt, const Table& table, Driver& driver) {
  const Driver::Following following(driver, attempt.monitor());
  return attempt.outcome(driver.guard([&] {
    std::optional<Status> status = attempt.prepare();
    for (const auto& row : table) {
      if (status || (row.when && !(attempt.*row.when)())) continue;
      if (*row.name != 0) driver.begin_stage(row.name);
      status = (attempt.*row.run)();
    }
    return status.value_or(Status::precision_limit);
  }));
}

}  // namespace

template <class Real>
Attempt<Real> attempt(const Model<Real>& model, const AttemptContext& context) {
  Driver& driver = context.driver;
  return model.is_general()
             ? run_methods(GeneralAttempt<Real>(model, context), general_table<Real>, driver)
             : run_methods(LeastSquaresAttempt<Real>(model, context), least_squares_table<Real>,
                           driver);
}

template <class Real>
Result<double> solve(const Model<double>& model, const Model<Real>& given, const Request& request) {
  const Model<float>* single = nullptr;
  if constexpr (std::is_same_v<Real, float>) single = &given;
  Plan plan(model, single, request);
  Result<double> result = plan.best.conclude(plan.driver.guard([&] { return run_stages(plan); }));
  result.method = request.method;
  plan.driver.conclude(result);
  return result;
}

ELLONE_INSTANTIATE(attempt);
ELLONE_INSTANTIATE(solve);

}  // namespace ellone

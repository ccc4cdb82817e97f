#include "plan/plan.hpp"

#include "driver/metered.hpp"
#include "methods/interior/interior_stage.hpp"
#include "methods/signals/banded_interior.hpp"
#include "model/composite_of.hpp"
#include "model/restatements.hpp"
#include "plan/cone_stage.hpp"

namespace ellone {
namespace {

// A proved x is an output of a prox. Rounding may have carried any other out of the domain.
template <class Real>
void project_on_domain(const Model<Real>& model, Result<double>& result, const Request& request) {
  if (!result.x.allFinite() || result.status == Status::cancelled) return;
  const Composite<Real> composite = composite_of(model, request.budget, request.workspace);
  Vector<Real> x = result.x.cast<Real>();
  if (result.status != Status::optimal || composite.f->value(x, composite.context()) == infinity)
    composite.f->prox(Vector<Real>(x), vanishing_step<Real>, x, composite.context());
  result.x = x.template cast<double>();
}

}  // namespace

Plan::Plan(Model<double> stated, const Model<float>* in_single, const Request& request)
    : Request(request), model(std::move(stated)), single(in_single) {}

bool Plan::is_over() {
  if (best.is_optimal() && is_sound_) return true;
  if (status == Status::infeasible || status == Status::unbounded) return true;
  if (status == Status::time_limit || status == Status::cancelled) return true;
  if (budget.calls_left() <= 0) status = Status::call_limit;
  return budget.calls_left() <= 0;
}

BandedInterior* Plan::banded() {
  if (!banded_solver) {
    auto problem = BandedProblem::of(model);
    const double rounding = single != nullptr ? epsilon<float> : epsilon<double>;
    banded_solver =
        problem ? std::make_shared<BandedInterior>(model, std::move(*problem), rounding) : nullptr;
    if (*banded_solver && !(*banded_solver)->is_determined()) banded_solver->reset();
  }
  return banded_solver->get();
}

void Plan::look_ahead() {
  if (std::exchange(has_looked_, true)) return;
  if (!model.is_general()) interior_cost = ellone::interior_cost(model);
  // The dense method is the more robust, and is quick enough on what is small.
  if (!interior_cost || *interior_cost > patience)
    sparse_cost = stages::least_sparse_interior_cost(*this);
  if (model.is_general()) return;
  if (is_plain(model.penalty) && model.fit.kind != Fit::Kind::delta &&
      model.A.structure().column_gram == 0)
    uneven_lengths =
        ellone::uneven_lengths(make_operator<Metered<double>>(model.A, 1, budget), workspace);
}

void Plan::settle_sparse_cost() {
  if (!sparse_cost || std::exchange(has_sparse_cost_, true)) return;
  const bool may_write_out = model.is_general() && model.rounding <= epsilon<float>;
  const auto is_dearer = [&] { return interior_cost && sparse_cost >= interior_cost; };
  if (!is_dearer()) {
    const Index most_calls = may_write_out ? std::min(patience, budget.calls_left() / 2) : 0;
    sparse_cost = stages::sparse_interior_cost(*this, most_calls);
  }
  if (is_dearer()) sparse_cost.reset(), cone_stage.reset();
}

void Plan::yield_if_due() {
  const Index spent = budget.calls() - first_call_;
  if (!may_choose() || spent < patience) return;
  look_ahead();
  const auto is_sparse_due = [&] {
    return sparse_cost && spent >= std::min(*sparse_cost, budget.calls_left());
  };
  if (is_sparse_due()) settle_sparse_cost();
  const bool is_due =
      (interior_cost && spent >= std::min(2 * patience + *interior_cost, budget.calls_left())) ||
      is_sparse_due();
  if (is_due || (uneven_lengths && !has_evened)) throw Stop{Status::call_limit};
}

Model<double> Plan::working() const {
  Model<double> restated = model;
  if (anchor) restated.penalty = moderated(model.penalty, *anchor);
  return restated;
}

Attempt<double> Plan::attempt_at(const Model<double>& restated, const std::vector<double>& scales) {
  std::optional<Options> changed;
  if (!best.is_empty() || single) {
    Options& own = changed.emplace(options);
    if (single) own.tol /= 2;  // which leaves room for the rounding of x
    if (!best.is_empty()) own.warm_start = best.warm_start(scales);
  }
  const Driver::Scaling scaling(driver, scales);
  first_call_ = budget.calls();
  Attempt<double> found =
      attempt(restated, {method, changed ? *changed : options, driver, budget, workspace,
                         scales.empty() && !single ? &best.judge() : nullptr, !best.is_empty()});
  for (Index j = 0; j < std::ssize(scales); ++j) found.result.x[j] *= scales[j];
  return found;
}

void Plan::take(Attempt<double> found, bool has_true_bound) {
  Result<double>& result = found.result;
  Findings& findings = found.findings;
  if (model.fit.kind == Fit::Kind::lam_ratio && !std::isnan(result.lam))
    model.fit = Lam{result.lam};
  if (!findings.column_norms.empty()) model.column_norms = std::move(findings.column_norms);
  if (model.A.structure().opaque) model.rounding = std::max(model.rounding, findings.rounding);
  if (model.is_general()) {
    if (!findings.scales.blocks.empty()) best.judge().set_scales(std::move(findings.scales));
    single ? project_on_domain(*single, result, *this) : project_on_domain(model, result, *this);
  }
  is_sound_ = findings.is_sound;
  status = result.status == Status::infeasible && !has_true_bound ? Status::precision_limit
                                                                  : result.status;
  if (status == Status::infeasible) return best.concede(result);
  if (has_true_bound) best.offer_bound(result);
  latest = best.offer_point(result);
  if (findings.is_cancelled) status = Status::cancelled;
}

void Plan::take_unfinished(const Monitor& monitor, Status why, ModelScales scales) {
  const std::vector<double> x = monitor.point();
  const Standing standing = monitor.standing();
  Result<double> result = {{.status = why,
                            .objective = standing.objective,
                            .residual_norm = standing.residual_norm,
                            .gap = infinity,
                            .lam = standing.lam}};
  result.x = Eigen::Map<const Vector<double>>(x.data(), std::ssize(x));
  take({std::move(result), {.scales = std::move(scales)}}, false);
}

void Plan::with_margin(const std::function<void(Fit, bool)>& solve) {
  solve(model.fit, true);
  const Fit fit = model.fit;
  if (fit.kind == Fit::Kind::lam || fit.value == 0) return;
  double margin = 0;
  for (int round = 1; round < most_rounds && !is_over() && status == Status::optimal; ++round) {
    margin = 2 * (margin + latest.violation);
    if (latest.violation <= options.tol || !(margin < 1)) return;
    solve({fit.kind, fit.value * (1 - margin)}, false);
  }
}

void Plan::solve(Model<double> restated, const std::vector<double>& scales) {
  with_margin([&](Fit fit, bool is_stated) {
    restated.fit = fit;
    take(attempt_at(restated, scales), is_stated);
  });
}

Result<double> solve_side(const Model<double>& model, double tol, Index share,
                          const Options& options, Budget& budget, Workspace& workspace,
                          WarmStart start) {
  Options quiet = {.tol = tol, .cancel = options.cancel};
  quiet.warm_start = std::move(start);
  Result<double> result;
  budget.within(share, [&] { result = solve(model, model, {"auto", quiet, budget, workspace}); });
  if (result.status == Status::time_limit || result.status == Status::cancelled)
    throw Stop{result.status};
  return result;
}

}  // namespace ellone

#include "plan/newton_stage.hpp"

#include "driver/metered.hpp"
#include "ellone/operators/algebra.hpp"
#include "ellone/operators/regression.hpp"
#include "functions/cone_statement.hpp"
#include "methods/working_set/column_problem.hpp"
#include "model/composite_of.hpp"
#include "model/import.hpp"
#include "model/stated_penalty.hpp"
#include "proof/model_measures.hpp"

namespace ellone {
namespace {

// It takes 5 to 15 steps, unless there is no minimum.
constexpr int most_newton_steps = 60, most_step_halvings = 40;
constexpr int most_idle_newton_steps = 3;  // after each, the expansion is solved more closely
// The expansion is solved to this share of the gap, and in no more calls than that.
constexpr double forcing_share = 0.03, least_inner_tol = 1e-13;
constexpr Index most_inner_calls = 400;
constexpr Index least_inner_calls = 2;  // or its judge would take the call kept for ours
// From a cold start, no entry of A x is asked to move further than this. The limit grows with each
// step, up to one that keeps the squares from swamping the objective.
constexpr double first_response = 2, response_growth = 8, farthest_response = 1e4;
// On a tall dense matrix the steps cost about this many calls, and one for each column.
constexpr Index least_newton_calls = 100;
// A sum is off by up to this many rounding errors of its terms.
constexpr double bound_roundings = 16;

// The diagonal of the Hessian at A x, if the loss sums a smooth function of each entry and is
// finite everywhere.
std::optional<Eigen::ArrayXd> curvatures_of(const Model<double>& model, View<const double> Ax,
                                            Workspace& workspace) {
  ConeStatement statement(Ax, workspace);
  if (!statement.add(*model.loss, {model.A.range(), 0}, 1) || statement.expansions.empty() ||
      !std::ranges::all_of(statement.cones,
                           [](Cone cone) { return cone.kind == Cone::Kind::squares; }))
    return {};
  Eigen::ArrayXd curvatures = Eigen::ArrayXd::Zero(Ax.size());
  Index last_row = -1;
  for (const auto& [row, variable, factor] : statement.terms) {
    if (std::exchange(last_row, row) == row || variable >= Ax.size()) return {};
    curvatures[variable] += factor * factor;
  }
  return curvatures;
}

class ProximalNewton final : public Solver, public Monitor {
 public:
  using Vector = Eigen::VectorXd;

  explicit ProximalNewton(Plan& plan) : plan_(plan) {
    const std::vector<double> origin = model_.origin();
    now_ = at(Eigen::Map<const Vector>(origin.data(), std::ssize(origin)));
    scales_ = {.origin = std::abs(now_.objective), .blocks = {{1, 0}}};
    const WarmStart start =
        plan.best.is_empty() ? plan.options.warm_start : plan.best.warm_start({});
    const Buffer<double> warm = import_start<double>(start.x, model_.A.domain(), 1, "warm_start");
    if (warm.size() == 0) return;
    Vector x = Eigen::Map<const Vector>(warm.data(), warm.size());
    model_.clamp(x);
    if (Point given = at(std::move(x)); given.objective < now_.objective) {
      now_ = std::move(given);
      response_ = farthest_response;
    }
  }

  void solve() {
    if (!std::isfinite(now_.objective)) return;
    Status status = Status::precision_limit;
    const auto hand_in = [&] {
      Result<double> result = {{.status = status,
                                .objective = now_.objective,
                                .gap = infinity,
                                .lower_bound = bound_,
                                .lam = lam_}};
      result.x = now_.x;
      result.dual = dual_;
      plan_.take({std::move(result), {.scales = scales_}});
    };
    try {
      const Driver::Following following(plan_.driver, *this);
      if (plan_.driver.run_unjudged(*this) == Outcome::finished) status = Status::optimal;
    } catch (const Stop& stop) {
      status = stop.status;
      hand_in();
      throw;
    }
    hand_in();
  }

  bool review() override { return false; }
  void release_point() override {}
  Standing standing() const override {
    return {.objective = now_.objective, .gap = std::min(1.0, gap()), .lam = lam_};
  }
  std::vector<double> point() const override { return {now_.x.begin(), now_.x.end()}; }

 private:
  struct Point {
    Vector x, Ax;
    double penalty = 0, objective = 0;
  };

  Point at(Vector x, Vector Ax = {}) {
    if (Ax.size() == 0) {
      Ax.setZero(A_.range().size());
      if (!x.isZero(0)) A_.apply(x, Ax, workspace_);
    }
    const double penalty = lam_ * penalty_.at(x, workspace_).value;
    const double objective = loss_->value(Ax, context_) + penalty;
    return {std::move(x), std::move(Ax), penalty, objective};
  }

  double size() const { return std::min(std::abs(now_.objective), now_.objective - least_); }
  double gap() const {
    return judge({.objective = now_.objective, .least = least_}, bound_, 0).gap;
  }

  Outcome step() override {
    if (plan_.budget.calls_left() < least_inner_calls) throw Stop{Status::call_limit};
    Vector slopes(now_.Ax.size());
    loss_->gradient(now_.Ax, slopes, context_);
    const double farthest =
        std::exchange(response_, std::min(response_growth * response_, farthest_response));
    const Eigen::ArrayXd weights =
        curvatures_of(model_, now_.Ax, workspace_)->max(slopes.array().abs() / farthest);
    if (!weights.allFinite() || !std::isnormal(weights.maxCoeff())) return Outcome::failed;
    const Vector moves = (weights > 0).select(-slopes.array() / weights, 0);
    const Operator<double> W =
        row_weighting<double>(A_.range().shape, Data<double>(weights, Field::real));
    Vector b(moves.size());
    W.apply(Vector(now_.Ax + moves), b, workspace_);

    const Model<double> expansion = {W * model_.A, b, model_.penalty, model_.bounds, model_.fit};
    const double wanted = std::max(forcing_share * std::min(1.0, gap()), tol_ / 4) * size() *
                          std::pow(forcing_share, idle_steps_);
    const double inner_tol = wanted / (now_.penalty - slopes.dot(moves) / 2);
    const Result<double> next = solve_side(
        expansion, std::clamp(inner_tol, least_inner_tol, forcing_share), most_inner_calls,
        plan_.options, plan_.budget, workspace_, {Data<double>(now_.x, Field::real)});
    if (next.x.size() == 0 || !next.x.allFinite()) return Outcome::failed;
    offer_dual(W, b, next);
    idle_steps_ += move_toward(at(next.x)) ? 0 : 1;
    if (gap() <= tol_) return Outcome::finished;
    const bool may_go_on =
        idle_steps_ <= most_idle_newton_steps && next.status != Status::call_limit;
    return may_go_on && ++steps_ < most_newton_steps ? Outcome::running : Outcome::stalled;
  }

  // The expansion's bound is <b, v> - |v|^2 / 2 less the penalty's conjugate at Aᵀ y, for y = W v.
  // So that of the model only has the loss's conjugate in the place of the first two terms.
  void offer_dual(const Operator<double>& W, const Vector& b, const Result<double>& found) {
    if (!(found.lower_bound > 0)) return;  // which every dual point would have
    const Vector& v = found.dual;
    Vector y(v.size());
    W.adjoint(v, y, workspace_);
    const double conjugate = loss_->conjugate(Vector(-y), context_);
    const double terms = b.cwiseAbs().dot(v.cwiseAbs()) + v.squaredNorm() + std::abs(conjugate) +
                         std::abs(least_) + y.cwiseAbs().dot(now_.Ax.cwiseAbs());
    const double bound = found.lower_bound - b.dot(v) + v.squaredNorm() / 2 - conjugate -
                         bound_roundings * epsilon<double> * terms;
    if (bound > bound_) std::tie(bound_, dual_) = std::pair(bound, std::move(y));
  }

  // The full step has the exact zeros, so it may also lose by rounding.
  bool move_toward(Point next) {
    double allowance = bound_roundings * epsilon<double> * std::abs(now_.objective);
    for (int halving = 0; halving < most_step_halvings; ++halving, allowance = 0) {
      if (next.objective < now_.objective + allowance) {
        const bool has_moved = next.x != now_.x;
        now_ = std::move(next);
        return has_moved;
      }
      next = at((now_.x + next.x) / 2, (now_.Ax + next.Ax) / 2);
    }
    return false;
  }

  Plan& plan_;
  const Model<double>& model_ = plan_.model;
  Workspace& workspace_ = plan_.workspace;
  const Function<double>& loss_ = *model_.loss;
  Operator<double> A_ = make_operator<Metered<double>>(model_.A, 1, plan_.budget);
  Context context_ = {A_.range(), workspace_};
  StatedPenalty penalty_{model_.penalty, A_.domain()};
  double lam_ = model_.fit.value;
  // Half leaves room for the judge's own sums, and for the rounding of x.
  double tol_ = plan_.options.tol / 2;
  double least_ = least_values(composite_of(model_, plan_.budget, workspace_)).sum;
  ModelScales scales_;
  Point now_;
  double bound_ = -infinity;
  Vector dual_;
  double response_ = first_response;
  int steps_ = 0, idle_steps_ = 0;
};

// Null unless the method takes the model.
std::unique_ptr<ColumnProblem> columns_for_newton(Plan& plan) {
  const Model<double>& model = plan.model;
  if (!plan.may_choose() || !model.loss || model.fit.kind != Fit::Kind::lam ||
      model.fit.value == 0 || model.A.domain().is_complex() || model.A.range().is_complex() ||
      model.A.range().shape.rank() != 1 ||
      find_term(model.penalty, &PenaltyTerm<double>::is_general))
    return nullptr;
  const Abilities& able = (*model.loss)->abilities();
  if (!able.gradient || !able.conjugate) return nullptr;
  auto columns = ColumnProblem::of(model.A, model.penalty, *model.bounds, plan.workspace.threads());
  if (!columns ||
      !curvatures_of(model, std::vector<double>(model.A.range().size()), plan.workspace))
    return nullptr;
  return columns;
}

}  // namespace

bool stages::has_curvature(Plan& plan) { return columns_for_newton(plan) != nullptr; }

// Each step forms a Gram matrix, which on a tall dense matrix takes longer than the gradient method
// does if that is well conditioned.
bool stages::favours_gradients(Plan& plan) {
  if (plan.model.A.range().size() <= plan.model.A.domain().size()) return false;
  const auto columns = columns_for_newton(plan);
  return columns && !columns->design.stored().layout().is_sparse;
}

void stages::by_gradients_first(Plan& plan) {
  plan.budget.within(least_newton_calls + plan.model.A.domain().size(),
                     [&] { plan.solve(plan.working()); });
}

void stages::by_proximal_newton(Plan& plan) { ProximalNewton(plan).solve(); }

}  // namespace ellone

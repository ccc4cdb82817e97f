#include "plan/cone_stage.hpp"

#include "methods/interior/dense_system.hpp"
#include "methods/interior/interior_monitor.hpp"
#include "methods/interior/model_cones.hpp"
#include "methods/interior/sparse_system.hpp"
#include "model/composite_of.hpp"
#include "model/import.hpp"

namespace ellone {
namespace {

// The smoothed dual takes thousands of calls where it succeeds, so this many are no loss.
constexpr Index immediate_calls = 20000;
// A flop of the sparse factor takes as long as this many of a call.
constexpr double sparse_slowness = 2;
// Stating the program and ordering its factor take as long as this many, for each entry.
constexpr double stating_flops = 3000;
// What the projection on a semidefinite cone takes, over its side cubed.
constexpr double projection_flops = 4;
// Newton's method on a smooth loss: its steps, and the halvings of each.
constexpr int most_newton_rounds = 30, most_halvings = 30;

}  // namespace

class ConeStage {
 public:
  using Vector = Eigen::VectorXd;
  using Goal = ModelCones::Goal;

  ConeStage(Plan& plan, SparseModel sparse) : plan_(plan), sparse_(std::move(sparse)) {
    const Model<double>& model = plan.model;
    if (model.is_general()) {
      const Composite<double> composite = composite_of(model, plan.budget, plan.workspace);
      least_ = least_values(composite);
      find_scales(composite);
    }
    // The method has no use for a warm start, but a bad one is an error here too.
    import_start<double>(plan.options.warm_start.x, model.A.domain(), 1, "warm_start");
    const std::vector<double> origin = model.origin();
    origin_ = Eigen::Map<const Vector>(origin.data(), std::ssize(origin));
    state(model.fit, origin_);
  }

  std::optional<Index> cost() const {
    if (!system_) return {};
    double call = sparse_.flops_of_a_call;
    for (const Cone& cone : cones_->program().cones)
      call +=
          cone.kind == Cone::Kind::semidefinite ? projection_flops * std::pow(cone.side(), 3) : 0;
    return std::lround(InteriorPoint::typical_steps * sparse_slowness * system_->flops() / call);
  }
  bool has_expansions() const { return cones_->has_expansions(); }

  void solve() {
    if (is_least_at_origin()) return void(offer(at_origin(), false));
    const bool is_newton = has_expansions();
    plan_.with_margin([&](Fit fit, bool is_stated) {
      if (is_newton || !is_stated) state(fit, plan_.best.result().x);
      solve_rounds(fit, is_stated, is_newton ? most_newton_rounds : Plan::most_rounds);
    });
    if (!plan_.model.is_general() || is_newton || has_met_constraints_) return;
    if (plan_.best.is_empty() || !plan_.is_over()) try_to_refute();
  }

 private:
  Result<double> at_origin() const {
    Result<double> result = {{.status = Status::optimal, .lower_bound = -infinity}};
    result.x = origin_;
    return result;
  }

  // Iterates would only tend to such an answer, and no relative gap would close.
  bool is_least_at_origin() const {
    if (!plan_.model.is_general() || !least_.is_bound || plan_.budget.calls_left() < 2)
      return false;
    const Evaluation point = plan_.best.evaluate(origin_);
    return point.violation == 0 && point.objective <= least_.sum;
  }

  // A constraint is measured against the norm of its operator, which is at least that of a column.
  void find_scales(const Composite<double>& composite) {
    const auto& terms = terms_of(plan_.model.penalty);
    for (std::size_t k = 0; k <= terms.size(); ++k) {
      distance_units_.push_back(0);
      if (k > 0 && terms[k - 1].is_direct()) continue;
      const auto& [space, first] = sparse_.blocks[k];
      Vector squares = Vector::Zero(sparse_.K.cols());
      for_entries(sparse_.K,
                  [&, first = first, size = space.real_size()](Index i, Index j, double a) {
                    if (first <= i && i < first + size) squares[j] += a * a;
                  });
      const double norm = std::sqrt(squares.maxCoeff());
      distance_units_.back() = std::isnormal(norm) ? norm : 1;
      scales_.blocks.emplace_back(distance_units_.back(),
                                  composite.blocks[scales_.blocks.size()].offset_norm);
    }
  }

  void state(Fit fit, const Vector& centre, Goal goal = Goal::optimum) {
    system_.reset();
    centre_ = centre;
    const double rounding = plan_.single != nullptr ? epsilon<float> : epsilon<double>;
    cones_ =
        ModelCones::of(plan_.model, sparse_,
                       {fit, centre, least_.sum, rounding, goal, distance_units_}, plan_.workspace);
    if (cones_) system_ = SparseSystem::of(cones_->program());
  }

  // Runs the method, and hands it to `use` with whether it has an iterate.
  template <class Use>
  void run(bool is_dense, const Use& use) {
    const ConeProgram& program = cones_->program();
    std::optional<DenseSystem> dense;
    if (is_dense) dense.emplace(program);
    InteriorPoint method(program, dense ? static_cast<NewtonSystem&>(*dense) : *system_,
                         plan_.options.tol, plan_.workspace);
    const View<const double> b = plan_.model.b;
    const auto residual_norm = [&](const Vector& x) {
      if (b.empty()) return 0.0;
      const Vector image = sparse_.K * x;
      return VectorMath<double>(1).distance(b, View<const double>(image).head(b.size()));
    };
    InteriorMonitor monitor(
        method, program.c.size(), cones_->objective_unit(),
        [&](const Vector& variables) { return cones_->point(variables); }, residual_norm);
    bool has_iterate = false;
    try {
      has_iterate = monitor.run(plan_.driver);
    } catch (const Stop& stop) {
      if (plan_.best.is_empty()) plan_.take_unfinished(monitor, stop.status, scales_);
      throw;
    }
    use(method, has_iterate);
  }

  Evaluation offer(Result<double> result, bool has_true_bound) {
    plan_.take({std::move(result), {.scales = plan_.best.is_empty() ? scales_ : ModelScales()}},
               has_true_bound);
    return plan_.latest;
  }

  Result<double> result_of(const InteriorPoint& method) const {
    Result<double> result;
    result.status = method.has_converged() ? Status::optimal : Status::precision_limit;
    const ConeProofs& proofs = method.proofs();
    const bool has_bound = proofs.dual().size() > 0;
    cones_->set_proof(has_bound ? proofs.dual() : method.best().z, proofs.lower_bound(), result);
    result.x = cones_->point(method.best().x);
    result.objective = method.best().objective * cones_->objective_unit();
    return result;
  }

  // Each round after the first is one for the move from the last answer, which gains the digits
  // that rounding took from it. If the sparse factor is not accurate enough, a dense one may be.
  void solve_rounds(Fit fit, bool is_stated, int rounds) {
    const double tol = plan_.options.tol;
    bool is_dense = false;
    for (int round = 0; round < rounds && system_; ++round) {
      std::optional<Vector> next, ray;
      bool has_converged = false;
      run(is_dense, [&](const InteriorPoint& method, bool has_iterate) {
        if (method.proofs().ray().size() > 0) ray = cones_->move(method.proofs().ray());
        if (!has_iterate) return;
        has_met_constraints_ = has_met_constraints_ || method.has_converged();
        has_converged = method.has_converged() && method.proofs().dual().size() > 0;
        Result<double> raw = result_of(method), polished = raw;
        next = polished.x = cones_->polished(method);
        const Evaluation at_polished = offer(std::move(polished), is_stated);
        if (plan_.is_over()) return;
        const Evaluation at_raw = offer(raw, false);
        if (at_raw.objective < at_polished.objective - tol * std::abs(at_polished.objective) ||
            at_polished.violation > std::max(at_raw.violation, tol))
          next = raw.x;
      });
      if (ray && cones_->is_exact() && !least_.is_bound && plan_.model.is_general())
        return concede_unbounded(*ray);
      if (!plan_.best.is_empty() && (plan_.is_over() || (!is_stated && has_converged))) return;
      const ConeProgram& program = cones_->program();
      const bool may_be_dense =
          DenseSystem::flops(static_cast<double>(program.G.rows()),
                             static_cast<double>(program.G.cols())) <= DenseSystem::most_flops / 10;
      if (!next && (is_dense || !may_be_dense)) return;
      is_dense = is_dense || (!has_converged && may_be_dense);
      if (next && has_expansions()) next = descended(*next);
      if (next) state(fit, *next);
    }
  }

  // The step from the centre, halved until it gains.
  Vector descended(Vector x) {
    const Evaluation start = plan_.best.evaluate(centre_);
    if (start.violation > plan_.options.tol) return x;
    for (int halving = 0; halving < most_halvings && !plan_.is_over(); ++halving) {
      const double noise = rounding_margin * epsilon<double> * std::abs(start.objective);
      const Evaluation now = plan_.best.evaluate(x);
      if (now.objective <= start.objective + noise && now.violation <= plan_.options.tol) break;
      x = (x + centre_) / 2;
    }
    return x;
  }

  // A ray proves nothing without a point to start from.
  void concede_unbounded(const Vector& ray) {
    state(plan_.model.fit, origin_, Goal::any_point);
    Result<double> any;
    any.x = origin_;
    if (system_) {
      run(false, [&](const InteriorPoint& method, bool has_iterate) {
        any.x = has_iterate && method.has_converged() ? cones_->point(method.best().x) : Vector();
      });
    }
    if (any.x.size() == 0) return;
    any.lower_bound = -infinity;
    const Evaluation point = offer(any, false);
    if (!(point.violation <= plan_.options.tol && std::isfinite(point.objective))) return;
    plan_.best.concede_unbounded(ray / ray.lpNorm<Eigen::Infinity>());
    plan_.status = Status::unbounded;
  }

  // A positive bound on the least distance shows that no point meets the constraints. Its share of
  // <|h|, |z|> is that by which the limits in h may change without undoing the proof.
  void try_to_refute() {
    state(plan_.model.fit, origin_, Goal::nearest_point);
    if (!system_) return;
    run(false, [&](const InteriorPoint& method, bool has_iterate) {
      const Vector& z = method.proofs().dual();
      if (!has_iterate || z.size() == 0) return;
      const double limits = cones_->program().h.cwiseAbs().dot(z.cwiseAbs());
      const double needed = std::max(method.best().objective, plan_.options.tol * limits) / 2;
      if (!(method.proofs().lower_bound() > needed)) return;
      Result<double> nearest = result_of(method);
      nearest.status = Status::infeasible;
      offer(std::move(nearest), true);
    });
  }

  Plan& plan_;
  SparseModel sparse_;
  Least least_;
  ModelScales scales_;
  std::vector<double> distance_units_;
  Vector origin_, centre_;
  bool has_met_constraints_ = false;
  std::unique_ptr<ModelCones> cones_;
  std::unique_ptr<SparseSystem> system_;
};

Index stages::least_sparse_interior_cost(const Plan& plan) {
  const auto [entries, factor, call] = SparseModel::estimate(plan.model);
  const double steps = InteriorPoint::typical_steps * sparse_slowness * factor;
  return std::lround((stating_flops * entries + steps) / call);
}

std::optional<Index> stages::sparse_interior_cost(Plan& plan, Index most_calls) {
  if (plan.has_stated_cones) return plan.cone_stage ? plan.cone_stage->cost() : std::nullopt;
  const Model<double>& model = plan.model;
  const Fit::Kind kind = model.fit.kind;
  if (!plan.may_choose() || kind == Fit::Kind::delta || kind == Fit::Kind::lam_ratio) return {};
  auto sparse = SparseModel::of(model, most_calls, plan.budget, plan.workspace);
  if (!sparse) return {};
  plan.has_stated_cones = true;
  plan.cone_stage = std::make_shared<ConeStage>(plan, std::move(*sparse));
  const auto cost = plan.cone_stage->cost();
  if (!cost) plan.cone_stage.reset();
  return cost;
}

// The accelerated gradient method does well on most of what it takes.
bool stages::is_cone_program(Plan& plan) {
  const Model<double>& model = plan.model;
  if (!model.is_general() || !plan.may_choose()) return false;
  const auto has_gradient = [](const auto& block) { return block.h->abilities().gradient; };
  if (std::ranges::all_of(composite_of(model, plan.budget, plan.workspace).blocks, has_gradient))
    return false;
  if (least_sparse_interior_cost(plan) > immediate_calls) return false;
  const auto cost = sparse_interior_cost(plan, 0);
  return cost && *cost <= immediate_calls && !plan.cone_stage->has_expansions();
}

bool stages::has_sparse_factor(Plan& plan) {
  if (plan.best.is_empty() || !plan.may_choose() || !plan.may_try_more()) return false;
  plan.look_ahead();
  plan.settle_sparse_cost();
  return plan.cone_stage != nullptr;
}

void stages::by_sparse_interior_point(Plan& plan) {
  const auto stage = std::move(plan.cone_stage);
  plan.sparse_cost.reset();
  stage->solve();
}

}  // namespace ellone

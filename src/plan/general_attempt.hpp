// An attempt at any model, through the values, gradients, proxes and conjugates of its functions.
// Its candidates go to a ConjugateBound.
#pragma once

#include "driver/metered.hpp"
#include "driver/settings.hpp"
#include "methods/gradient/conic_solve.hpp"
#include "methods/gradient/minimization.hpp"
#include "model/composite_of.hpp"
#include "model/import.hpp"
#include "operators/probes.hpp"
#include "plan/attempt.hpp"

namespace ellone {

template <class Real>
class GeneralAttempt {
 public:
  GeneralAttempt(const Model<Real>& model, const AttemptContext& context)
      : model_(model), context_(context) {}

  Monitor& monitor() { return bound_; }

  // Tests the adjoints, and finds the norms.
  std::optional<Status> prepare() {
    for (std::size_t i = 0; i < composite_.blocks.size(); ++i) {
      Block<Real>& block = composite_.blocks[i];
      const auto K = make_operator<Metered<Real>>(block.K, 1, context_.budget);
      try {
        if (K.structure().opaque) probe(K, true, context_.workspace);
      } catch (const InputError& error) {
        if (model_.block_name.empty()) throw;
        reject("{}: {}", fmt::format(fmt::runtime(model_.block_name), i), error.what());
      }
      const double norm = estimate_norm(K, norm_accuracy, context_.workspace);
      if (norm > 0) block.norm = norm;
    }
    return {};
  }

  bool is_smooth() {
    const auto has_gradient = [](const auto& block) { return block.h->abilities().gradient; };
    return context_.method != "tfocs" && std::ranges::all_of(composite_.blocks, has_gradient);
  }

  std::optional<Status> by_accelerated_gradient() {
    const FirstOrderSettings settings(own_, variant());
    require(settings.test != "none" || own_.has("L"),
            "without backtracking, the option L must be given");
    Minimization<Real> solver(composite_, bound_, settings,
                              own_.number("xtol", own_.as_paper() ? paper_xtol : 0));
    const std::string& name = composite_.blocks.front().h->name();
    const bool is_warm = !context_.options.warm_start.x.empty();
    const std::vector<Real> origin(composite_.n());
    if (solver.start(origin)) {
      bound_.set_origin(bound_.standing().objective);
    } else if (!is_warm && !start_in_domain(solver)) {
      require(may_change_method(),
              "{} is not finite at 0, nor at a vector of ones; give a warm_start within its domain",
              name);
      return {};
    }
    if (is_warm) {
      const double cold = bound_.standing().objective;
      if (!solver.start(start_)) {
        require(may_change_method(), "{} is not finite at warm_start", name);
        return {};
      }
      // From far away, a method of gradients takes long to come back.
      if (bound_.standing().objective > cold && !own_.as_paper()) solver.start(origin);
    }
    solver.set_L(own_.number("L", 0));
    if (!own_.as_paper()) return bound_.status_after(context_.driver.run(solver, bound_));
    const Outcome outcome = context_.driver.run_unjudged(solver);
    bound_.adopt_latest();
    return bound_.status_after(outcome);
  }

  // A dual that ends with one of the blocks goes on with zeros.
  std::optional<Status> by_smoothed_dual() {
    Values dual = context_.options.warm_start.dual;
    dual.field = Field::real;
    for (Block<Real>& block : composite_.blocks) {
      if (!dual.empty() && dual.size() == block.first) dual.reals.resize(composite_.size());
      if (!block.h->abilities().prox) block.h = with_prox_by_descent(block.h);
    }
    const auto z = import_start<Real>(dual, {{composite_.size()}}, -1, "warm_start's dual", true);
    return ConicSolve<Real>(composite_, bound_, own_, variant(), start_, z, context_.driver)
        .solve();
  }

  Attempt<Real> outcome(Status status) {
    const auto exported = [](View<const Real> values) {
      return Eigen::Map<const Vector<Real>>(values.data(), values.size());
    };
    const Standing standing = bound_.best_standing();
    Attempt<Real> found = {
        .findings = {.scales = bound_.scales(), .is_cancelled = status == Status::cancelled}};
    for (const auto& block : composite_.blocks)
      found.findings.scales.blocks.emplace_back(block.norm, block.offset_norm);
    Result<Real>& result = found.result;
    result.status = status != Status::infeasible && bound_.proved() ? Status::optimal : status;
    result.x = exported(bound_.best_point());
    result.dual = -exported(bound_.best_dual());
    result.objective = standing.objective;
    result.residual_norm = standing.residual_norm;
    result.gap = standing.gap;
    result.lower_bound = bound_.lower_bound();
    result.lam = std::nan("");
    return found;
  }

 private:
  static constexpr double norm_accuracy = 5e-2;  // backtracking corrects the rest
  static constexpr double paper_xtol = 1e-8;

  // The smoothed dual needs no start within the blocks' domains.
  bool may_change_method() const {
    const auto has_prox = [](const auto& block) { return block.h->abilities().prox; };
    return context_.method == "auto" && !model_.needs_start &&
           std::ranges::all_of(composite_.blocks, has_prox);
  }

  std::string variant() const {
    const std::string& asked = context_.options.method;
    return is_listed(asked, first_order_variants) ? asked : own_.word("variant", "AT");
  }

  Buffer<Real> first_point() const {
    auto x = import_start<Real>(context_.options.warm_start.x, composite_.space, 1, "warm_start",
                                context_.is_resumed);
    if (x.size() == 0) composite_.math().zero(x = Buffer<Real>(composite_.n()));
    return x;
  }

  // 0 is outside the domain of a logarithm. Ones often are not, or for a matrix the identity.
  bool start_in_domain(Minimization<Real>& solver) const {
    const Space& space = composite_.space;
    const Index side = std::lround(std::sqrt(space.size()));
    std::vector<Real> x(space.real_size());
    for (const Index stride : {side + 1, Index{1}}) {
      if (stride > 1 && side * side != space.size()) continue;
      for (Index i = 0; i < space.size(); i += stride) x[i * width(space.field)] = 1;
      if (solver.start(x)) return true;
    }
    return false;
  }

  const Model<Real>& model_;
  const AttemptContext& context_;
  MethodOptions own_{context_.options};
  Composite<Real> composite_ = composite_of(model_, context_.budget, context_.workspace);
  Buffer<Real> start_ = first_point();
  ConjugateBound<Real> bound_{composite_, context_.options.tol, start_};
};

}  // namespace ellone

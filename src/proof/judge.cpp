#include "proof/judge.hpp"

#include <bit>

#include "model/composite_of.hpp"

namespace ellone {
namespace {

std::uint64_t hash_of(View<const double> x, int threads) {
  return sum_tiles(threads, x.size(), [&](Tile tile) {
    return kernels<double>().hash(&x[tile.first], tile.first, tile.count);
  });
}

bool is_zero_vector(View<const double> x) {
  return std::ranges::all_of(x, [](double entry) { return entry == 0; });
}

}  // namespace

Judge::Judge(const Model<double>& model, double tol, double x_rounding, Budget& budget,
             Workspace& workspace)
    : model_(model),
      tol_(tol),
      x_rounding_(x_rounding),
      budget_(budget),
      workspace_(workspace),
      math_(workspace.threads()) {}

Index Judge::cost() const {
  if (model_.is_general()) return 1;
  const Fit fit = model_.fit;
  const Index adjoints = fit.kind != Fit::Kind::delta ? 0 : fit.value > 0 ? 1 : 2;
  return 1 + adjoints + (model_.has_bounds() && is_zero_vector(model_.b) ? 1 : 0);
}

double Judge::residual(In x, View<double> r) {
  budget_.spend_call();
  model_.A.apply(x, r, workspace_);
  math_.subtract(r, model_.b, r);
  return residual_norms_[hash_of(x, math_.threads())] = math_.norm(r);
}

// The largest entry of Aᴴ r over its column's norm, or with a nuclear norm in R the largest
// singular value.
double Judge::dantzig_norm(In r) {
  const Space& space = model_.A.domain();
  const auto g = workspace_.borrow<double>(space.real_size());
  budget_.spend_call();
  model_.A.adjoint(r, g, workspace_);
  const auto& norms = model_.column_norms;
  for (Index j = 0; j < g.size() && !norms.empty(); ++j) g[j] /= norms[j / width(space.field)];
  const double length = math_.norm(g);
  if (!std::isnormal(length)) return length;
  math_.scale(g, 1 / length, g);
  return length * *dantzig_dual_norm(model_.penalty)->conjugate_gauge(g, {space, workspace_});
}

// That of b, or if it is 0 that of the residual at the origin.
double Judge::data_size() {
  if (data_size_) return *data_size_;
  const bool is_normal = model_.fit.kind == Fit::Kind::delta && model_.fit.value == 0;
  const auto size_of = [&](In r) { return is_normal ? dantzig_norm(r) : math_.norm(r); };
  if (!is_zero_vector(model_.b)) return *(data_size_ = size_of(model_.b));
  const auto r = workspace_.borrow<double>(model_.b.size());
  const std::vector<double> origin = model_.origin();
  if (is_zero_vector(origin)) return *(data_size_ = 0);
  residual(origin, r);
  return *(data_size_ = size_of(r));
}

Evaluation Judge::evaluate_general(In x) {
  Composite<double> composite = composite_of(model_, budget_, workspace_);
  for (std::size_t i = 0; i < scales_.blocks.size(); ++i)
    std::tie(composite.blocks[i].norm, composite.blocks[i].offset_norm) = scales_.blocks[i];
  scales_.least = least_values(composite);
  scales_.rounding = model_.rounding;
  const bool is_own =
      composite.f->abilities().opaque || composite.blocks.front().h->abilities().opaque;
  scales_.value_rounding = is_own ? model_.rounding : epsilon<double>;
  scales_.x_rounding = std::max(x_rounding_, epsilon<double>);
  const auto Kx = workspace_.borrow<double>(composite.size());
  composite.apply(x, Kx);
  ModelMeasures measures = {.distances = std::vector<double>(composite.blocks.size())};
  measure<double>(composite, x, Kx, scales_, measures);
  Evaluation point = ellone::evaluate(measures, scales_);
  // The rounding of x keeps the objective from 0 only if that is the fit of a residual.
  if (point.least != 0 || !(is_own || composite.blocks.front().offset_norm > 0))
    point.negligible = 0;
  if (point.negligible > 0 && !is_own) {  // the start may have been far from any fit
    const Block<double>& fit = composite.blocks.front();
    const auto zero = workspace_.borrow<double>(fit.K.range().real_size());
    math_.zero(zero);
    point.negligible *= std::min(1.0, fit.h->value(zero, composite.context(fit)) / scales_.origin);
  }
  const View<const double> b = model_.b;
  if (!b.empty()) point.residual_norm = math_.distance(b, View<double>(Kx).head(b.size()));
  return point;
}

// At the limit it spends the calls that were kept back for it, whether or not it could do without.
Evaluation Judge::evaluate(In x) {
  if (first_non_finite(x) >= 0) return {};
  if (model_.is_general()) return evaluate_general(x);
  const bool is_dantzig = model_.fit.kind == Fit::Kind::delta;
  const bool spares_calls = budget_.calls_left() > cost();
  const auto known = residual_norms_.find(hash_of(x, math_.threads()));
  if (known != residual_norms_.end() && spares_calls && !is_dantzig)
    return evaluate(x, known->second);
  const auto r = workspace_.borrow<double>(model_.b.size());
  math_.copy(r, model_.b);
  const double norm = spares_calls && is_zero_vector(x) ? math_.norm(r) : residual(x, r);
  if (!is_dantzig) return evaluate(x, norm);
  return evaluate(x, {.residual_norm = norm, .constrained = dantzig_norm(r)});
}

Evaluation Judge::evaluate(In x, double residual_norm) {
  const double error = 2 * model_.rounding * data_size();
  return evaluate(x, {.residual_norm = residual_norm,
                      .constrained = residual_norm,
                      .noise = noise_of_norm(error, residual_norm, model_.b.size())});
}

Evaluation Judge::evaluate(In x, Measures measures) {
  if (!penalty_) penalty_.emplace(model_.penalty, model_.A.domain());
  const StatedPenalty::Value penalty = penalty_->at(x, workspace_);
  measures.penalty = penalty.value;
  measures.penalty_vanishes = penalty.vanishes;
  measures.data_size = data_size();
  measures.rounding = std::max(x_rounding_, std::numeric_limits<double>::epsilon());
  Evaluation point = ellone::evaluate(model_.fit, measures, tol_);
  for (Index i = 0; i < x.size() && model_.has_bounds(); ++i) {
    const double lower = model_.lower(i), upper = model_.upper(i);
    // Equal bounds may hold a number that the result's precision lacks.
    const double slack = lower == upper ? x_rounding_ * std::abs(lower) : 0;
    if (!(lower - slack <= x[i] && x[i] <= upper + slack)) point.violation = infinity;
  }
  return point;
}

}  // namespace ellone

#include "core/require.hpp"
#include "ellone/operators/algebra.hpp"
#include "ellone/operators/basic.hpp"
#include "ellone/operators/transforms.hpp"
#include "functions/penalty_term.hpp"

namespace ellone {
namespace {

std::shared_ptr<const Values> checked_l1_weights(Values weights) {
  require(weights.field == Field::real, "weights must be real");
  require(!weights.empty(), "weights is empty");
  for (Index i = 0; i < weights.size(); ++i) {
    require(weights.reals[i] >= 0, "weights[{}] is {}; a weight must be 0, positive or infinite", i,
            weights.reals[i]);
  }
  return std::make_shared<const Values>(std::move(weights));
}

}  // namespace

// A sum of norms and squares becomes a term for each.
template <class Real>
Penalty<Real>::Penalty(const Function<Real>& f, const std::optional<Operator<Real>>& W) {
  std::vector<PenaltyTerm<Real>> terms;
  for (const Summand<Real>& part : summands_of(f)) {
    terms.push_back({part.f, part.factor, W});
    if (!terms.back().is_general() && part.centres.empty() && !part.radius) continue;
    terms = {{f, 1, W}};
    break;
  }
  *this = PenaltyTerm<Real>::sum(std::move(terms));
}

template <class Real>
Penalty<Real> Penalty<Real>::operator+(const Penalty& other) const {
  auto terms = *terms_;
  terms.insert(terms.end(), other.terms_->begin(), other.terms_->end());
  return PenaltyTerm<Real>::sum(std::move(terms));
}

template <class Real>
Penalty<Real> Penalty<Real>::operator*(double factor) const {
  require(factor >= 0 && std::isfinite(factor),
          "the factor of a penalty must be finite and not negative, but is {}", factor);
  auto terms = *terms_;
  for (auto& term : terms) term.factor *= factor;
  return PenaltyTerm<Real>::sum(std::move(terms));
}

template <class Real>
Penalty<Real> l1(Values weights) {
  return l1_norm<Real>({checked_l1_weights(std::move(weights))});
}

template <class Real>
Penalty<Real> l1(const Operator<Real>& W, Values weights) {
  return {l1_norm<Real>({checked_l1_weights(std::move(weights))}), W};
}

template <class Real>
Penalty<Real> tv(const std::optional<Shape>& shape, bool isotropic, bool periodic) {
  return PenaltyTerm<Real>{
      .f = lengths_norm<Real>({.weights = checked_l1_weights(1.0), .by_planes = isotropic}),
      .differences = Differences{shape, periodic}}
      .alone();
}

// The whole gradient has kernels of its own.
template <class Real>
Penalty<Real> total_variation(const Shape& shape, const Variation& variation) {
  auto [axes, order, isotropic, periodic] = variation;
  for (Index a = 0; a < shape.rank() && variation.axes.empty(); ++a) axes.push_back(a);
  const Operator<Real> W = differences<Real>(shape, axes, order, periodic);
  if (order == 1 && std::ssize(axes) == shape.rank()) return tv<Real>(shape, isotropic, periodic);
  const bool by_planes = isotropic && axes.size() > 1;
  return {lengths_norm<Real>({.weights = checked_l1_weights(1.0), .by_planes = by_planes}), W};
}

template <class Real>
Penalty<Real> group_l1(std::vector<Index> groups, Values weights) {
  return lengths_norm<Real>({checked_l1_weights(std::move(weights)),
                             std::make_shared<const std::vector<Index>>(std::move(groups))});
}

template <class Real>
Penalty<Real> nuclear(const std::optional<Shape>& shape) {
  return functions::nuclear<Real>(shape);
}

template <class Real>
Penalty<Real> squared_l2() {
  return functions::squared_l2<Real>();
}

template <class Real>
std::vector<double> total_weights(const Penalty<Real>& penalty, Index entries) {
  std::vector<double> total = {0};
  for (const auto& term : terms_of(penalty)) {
    if (!term.is_plain()) continue;
    const auto& weights = term.given_weights();
    const bool uniform = weights.size() == 1;
    require(uniform || std::ssize(weights) == entries, "weights has {} entries, but x has {}",
            weights.size(), entries);
    if (!uniform) total.resize(entries, double{total.front()});
    for (Index i = 0; i < std::ssize(total); ++i) {
      const double weight = weights[uniform ? 0 : i];
      total[i] += std::isinf(weight) ? weight : term.factor * weight;
    }
  }
  return total;
}

// Under a nuclear norm it gives the shape of the matrix.
template <class Real>
Operator<Real> transform_of(const PenaltyTerm<Real>& term, const Space& space) {
  const auto matrix = term.nuclear_shape() ? *term.nuclear_shape() : std::nullopt;
  auto W = term.transform.value_or(identity<Real>(matrix.value_or(space.shape)));
  if (term.transform && matrix) W = identity<Real>(*matrix) * W;
  if (const auto& of_x = term.differences)
    W = gradient<Real>(of_x->shape.value_or(space.shape), of_x->periodic);
  const char* name = term.differences ? "TV" : term.transform ? "transform" : "nuclear norm";
  require(conforms(W.domain().shape, space.shape),
          "the penalty's {} takes shape {}, but x has shape {}", name, to_string(W.domain().shape),
          to_string(space.shape));
  if (!space.is_complex()) return on_real(W);
  return W.domain().is_complex() ? W : on_complex(W);
}

ELLONE_INSTANTIATE(transform_of);
template class Penalty<float>;
template class Penalty<double>;
template Penalty<float> l1(Values);
template Penalty<double> l1(Values);
template Penalty<float> l1(const Operator<float>&, Values);
template Penalty<double> l1(const Operator<double>&, Values);
ELLONE_INSTANTIATE(tv);
ELLONE_INSTANTIATE(total_variation);
ELLONE_INSTANTIATE(group_l1);
ELLONE_INSTANTIATE(nuclear);
ELLONE_INSTANTIATE(squared_l2);
ELLONE_INSTANTIATE(total_weights);

}  // namespace ellone

#include "functions/analysis_penalty.hpp"

#include "core/require.hpp"
#include "ellone/operators/algebra.hpp"
#include "ellone/operators/basic.hpp"
#include "ellone/operators/transforms.hpp"
#include "functions/penalty_term.hpp"
#include "operators/probes.hpp"

namespace ellone {
namespace {

// The numbers of one group.
template <class T>
struct Group {
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (Index plane = 0; plane < planes; ++plane) {
      for (Index part = 0; part < parts; ++part) visit(first[plane * plane_size + part]);
    }
  }

  double length() const {
    double squares = 0;
    for_each([&](double value) { squares += value * value; });
    return std::sqrt(squares);
  }

  T* first;
  Index planes;
  Index plane_size;
  Index parts;
};

template <class Real>
Operator<Real> transform_of(const PenaltyTerm<Real>& term, const Space& space) {
  const Shape& shape = term.shape.value_or(space.shape);
  auto W =
      term.total_variation ? gradient<Real>(shape) : term.transform.value_or(identity<Real>(shape));
  if (!conforms(W.domain().shape, space.shape)) {
    reject("the penalty's {} takes shape {}, but x has shape {}",
           term.total_variation ? "TV" : "transform", to_string(W.domain().shape),
           to_string(space.shape));
  }
  return space.is_complex() ? on_complex(W) : on_real(W);
}

// One operator's output as a flat real vector, so that any can be stacked.
template <class Real>
class AsReals final : public LinearMap<Real> {
 public:
  AsReals(const Operator<Real>& W, const Space& domain)
      : LinearMap<Real>(domain, {{W.range().real_size()}}, W.structure()), W_(W) {}

  void forward(View<const Real> x, View<Real> y, Workspace& workspace) const override {
    W_.apply(x, y, workspace);
  }
  void backward(View<const Real> y, View<Real> x, Workspace& workspace) const override {
    W_.adjoint(y, x, workspace);
  }

 private:
  Operator<Real> W_;
};

}  // namespace

template <class Real>
AnalysisPenalty<Real>::AnalysisPenalty(const Penalty<Real>& penalty, const Space& space,
                                       Workspace& workspace)
    : threads_(workspace.threads()) {
  for (const auto& term : PenaltyTerm<Real>::of(penalty)) add_term(*term, space, workspace);
  if (unit_ == 0) unit_ = 1;
  std::vector<Operator<Real>> blocks;
  for (std::size_t k = 0; k < terms_.size(); ++k) {
    for (const double w : unscaled_weights_[k]) terms_[k].weights.values.push_back(Real(w / unit_));
    blocks.push_back(make_operator<AsReals<Real>>(terms_[k].W, space));
  }
  unscaled_weights_.clear();
  K_ = vstack(blocks);
}

template <class Real>
void AnalysisPenalty<Real>::add_term(const PenaltyTerm<Real>& term, const Space& space,
                                     Workspace& workspace) {
  const Operator<Real> W = transform_of(term, space);
  std::vector<double> weights = term.weights->reals;
  require(weights.size() == 1 || std::ssize(weights) == W.range().size(),
          "weights has {} entries, but the penalty has {}", weights.size(), W.range().size());
  require(first_non_finite<double>(weights) < 0,
          "weights must be finite in a penalty with a transform or TV");
  double mean = 0;
  for (double& w : weights) mean += (w *= term.factor) / static_cast<double>(weights.size());

  const Structure& known = W.structure();
  double frame_bound = known.column_gram;
  if (frame_bound == 0 && !term.total_variation) {
    const Probe found = probe(adjoint(W), known.opaque, workspace);
    if (found.tight) frame_bound = found.norm * found.norm;
  }
  double norm = frame_bound > 0 ? std::sqrt(frame_bound) : known.norm_bound;
  if (frame_bound == 0 && !term.total_variation) {
    norm = std::min(norm, 1.02 * estimate_norm(W, 1e-3, workspace));
  }
  norm_ = std::hypot(norm_, norm);
  unit_ += mean * norm;

  terms_.push_back(
      {.W = W,
       .planes = term.isotropic ? W.range().shape[0] : 1,
       .first = terms_.empty() ? 0 : terms_.back().first + terms_.back().W.range().real_size(),
       .frame_bound = frame_bound,
       .is_gradient = term.total_variation,
       .has_zero_weights = std::find(weights.begin(), weights.end(), 0) != weights.end()});
  unscaled_weights_.push_back(std::move(weights));
}

// The sum of body(group, its weight).
template <class Real>
template <class T, class Body>
auto AnalysisPenalty<Real>::sum_groups(View<T> stacked, const Body& body) const {
  decltype(body(Group<T>{}, 0.0)) total{};
  for (const Term& term : terms_) {
    const Index parts = width(term.W.range().field);
    const Index groups = term.W.range().size() / term.planes;
    total += sum_tiles(threads_, groups, [&](Tile tile) {
      decltype(total) sum{};
      for (Index i = tile.first; i < tile.first + tile.count; ++i) {
        sum += body(Group<T>{&stacked[term.first + i * parts], term.planes, groups * parts, parts},
                    term.weights[i]);
      }
      return sum;
    });
  }
  return total;
}

template <class Real>
double AnalysisPenalty<Real>::value(In x, Workspace& workspace) const {
  const auto coefficients = workspace.borrow<Real>(size());
  K_->apply(x, coefficients, workspace);
  return sum_groups(In(coefficients),
                    [](const auto& group, double w) { return w * group.length(); });
}

template <class Real>
Smoothed AnalysisPenalty<Real>::smooth(Out coefficients, double mu) const {
  return sum_groups(coefficients, [mu](const auto& group, double w) {
    const double length = group.length();
    const double factor = length > mu * w ? w / length : 1 / mu;
    group.for_each([&](Real& value) { value = static_cast<Real>(factor * value); });
    const double product = factor * length * length;
    return Smoothed{w * length, product * (1 - mu * factor / 2), w * length - product};
  });
}

template <class Real>
double AnalysisPenalty<Real>::polar(In u) const {
  return sum_groups(
             u, [](const auto& group, double w) { return Largest{w > 0 ? group.length() / w : 0}; })
      .value;
}

template <class Real>
void AnalysisPenalty<Real>::zero_unpenalised(Out u) const {
  sum_groups(u, [](const auto& group, double w) {
    if (w == 0) group.for_each([](Real& value) { value = 0; });
    return 0;
  });
}

template class AnalysisPenalty<float>;
template class AnalysisPenalty<double>;

}  // namespace ellone

// A norm, or a seminorm where weights are 0. Its conjugate is the indicator of its dual ball, so
// the projection on that ball gives both proxes.
#pragma once

#include "functions/structure.hpp"

namespace ellone {

// The sum of w_g times the Euclidean length of group g. A group is a single entry, or the entries
// of one label, or `by_planes` those that differ only in their first index, as the differences at
// one point do in a gradient. The weights are not rounded, and may be infinite.
struct Lengths {
  std::shared_ptr<const Values> weights;
  std::shared_ptr<const std::vector<Index>> labels = {};
  bool by_planes = false;

  // The entries of each group, in the order of the weights.
  std::vector<std::vector<Index>> groups(const Space& space) const;
};

template <class Real>
class Norm : public ConvexFunction<Real>, public HasCones {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  explicit Norm(std::string name, bool has_zero_weights = false, bool opaque = false)
      : ConvexFunction<Real>(std::move(name), {.prox = true, .conjugate = true, .opaque = opaque}),
        has_zero_weights_(has_zero_weights) {}

  // The dual norm, leaving out what has weight 0.
  virtual double polar(In g, Context context) const = 0;
  // The projection of u on the dual ball of that radius. `g` may be `u`.
  virtual void project(In u, double radius, Out g, Context context) const = 0;
  // Sets what has weight 0 to 0.
  virtual void zero_unpenalised(Out /*g*/, Context /*context*/) const {}
  bool has_zero_weights() const { return has_zero_weights_; }

  // What it is, for the methods that have kernels or cones for one of these.
  virtual const Lengths* lengths() const { return nullptr; }
  virtual const functions::MatrixShape* nuclear_shape() const { return nullptr; }
  virtual bool is_euclidean() const { return false; }
  virtual std::optional<Function<Real>> dual() const { return {}; }

  bool add_cones(ConeStatement& cones, const Argument& w, double factor) const override {
    const Lengths* own = lengths();
    if (own) cones.add_groups(w, own->groups(w.space), own->weights->reals, false, factor);
    if (is_euclidean()) cones.add_length(w.entries(0, w.space.size()), factor);
    return own || is_euclidean();
  }

  void prox(In u, double t, Out x, Context context) const override {
    project(u, t, x, context);
    math_of<Real>(context).subtract(x, u, x);
  }
  void conjugate_prox(In u, double /*t*/, Out g, Context context) const final {
    project(u, 1, g, context);
  }
  double conjugate(In g, Context context) const final {
    return indicator(*conjugate_gauge(g, context) <= 1 + set_tolerance<Real>);
  }
  std::optional<double> conjugate_gauge(In g, Context context) const final {
    if (has_zero_weights_) {
      const auto kept = scratch_like(g, context);
      math_of<Real>(context).copy(kept, g);
      zero_unpenalised(kept, context);
      if (!std::equal(g.begin(), g.end(), kept.begin())) return infinity;
    }
    return polar(g, context);
  }

 private:
  bool has_zero_weights_;
};

template <class Real>
bool has_zero(const PerEntry<Real>& weights) {
  return std::find(weights.values.begin(), weights.values.end(), 0) != weights.values.end();
}

// |x_i|
template <class Real>
double modulus_at(View<const Real> x, Index i, Field field) {
  if (field == Field::real) return std::abs(x[i]);
  return std::sqrt(double{x[2 * i]} * x[2 * i] + double{x[2 * i + 1]} * x[2 * i + 1]);
}

// out_i = u_i with that modulus.
template <class Real>
void set_modulus(View<Real> out, View<const Real> u, Index i, Field field, double to) {
  const double from = modulus_at(u, i, field);
  const double factor = from > 0 ? to / from : 0;
  for (Index j = i * width(field); j < (i + 1) * width(field); ++j) {
    out[j] = static_cast<Real>(factor * u[j]);
  }
}

// Replaces the values by their projection on the simplex of that total. Returns the amount taken
// from those that stay positive.
double project_on_simplex(View<double> values, double total);

// The ball of the norm whose dual is given.
template <class Real>
Function<Real> ball_of(const Function<Real>& dual_norm, double radius, const char* name);

template <class Real>
Function<Real> lengths_norm(const Lengths& lengths);
template <class Real>
Function<Real> l1_norm(const Lengths& lengths);

// f as a Norm, if it acts as one on that space; see user_norm.cpp.
template <class Real>
std::optional<Function<Real>> found_norm(const Function<Real>& f, Context context);
// factor f, as a Norm. f is one, in this precision or through casts.
template <class Real>
Function<Real> norm_multiple(const Function<Real>& f, double factor);

}  // namespace ellone

// A norm that is known only by its value and its prox.
//
// The prox of t f at g is 0 just if g / t is a subgradient of f at 0, so the dual norm of g is the
// least such t. That gives f(x) >= <g / t, x> for any convex f with f(0) = 0. So if a function is
// taken for a norm and is none, its proof may fail, but it cannot be false.
#include "core/random.hpp"
#include "functions/norm.hpp"

namespace ellone {
namespace {

// Dinkelbach's iteration is superlinear, and ends on a polyhedral norm.
constexpr int most_dinkelbach_steps = 60;
// A t that has grown by this much shows a direction on which f vanishes.
constexpr double most_growth = 1e9;
// f(c x) = |c| f(x) is tried for these, and must hold to this share. A function may work in single
// precision inside.
constexpr std::array trial_factors = {2.0, -1.0, 0x1p-24, 0x1p24, -0x1p24};
constexpr double homogeneity_tol = 1e-5;

template <class Real>
class NormMultiple final : public Norm<Real> {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  NormMultiple(const Function<Real>& f, double factor)
      : Norm<Real>(f->name(),
                   factor == 0 || (as<Norm<Real>>(f) && as<Norm<Real>>(f)->has_zero_weights()),
                   f->abilities().opaque),
        f_(f),
        factor_(factor) {}

  void check(const Space& space) const override { f_->check(space); }
  double value(In x, Context c) const override { return factor_ * f_->value(x, c); }
  void prox(In u, double t, Out x, Context context) const override {
    f_->prox(u, std::max(t * factor_, vanishing_step<Real>), x, context);
  }

  bool add_cones(ConeStatement& cones, const Argument& w, double factor) const override {
    return add_cones_of(f_, cones, w, factor_ * factor);
  }

  void project(In u, double radius, Out g, Context context) const override {
    if (norm_) return norm_->project(u, radius * factor_, g, context);
    const auto x = scratch_like(u, context);
    prox(u, radius, x, context);
    math_of<Real>(context).subtract(g, u, x);
  }

  double polar(In g, Context context) const override {
    if (factor_ == 0) return 0;
    const auto known = norm_ ? norm_->polar(g, context) : f_->conjugate_gauge(g, context);
    return (known ? *known : polar_by_prox(g, context)) / factor_;
  }

  void zero_unpenalised(Out g, Context context) const override {
    if (factor_ == 0) math_of<Real>(context).zero(g);
    if (norm_) norm_->zero_unpenalised(g, context);
  }

 private:
  // With p the prox at t, <g, p> / f(p) = t + |p|^2 / f(p) is a better lower bound (Dinkelbach, "On
  // nonlinear fractional programming", Management Science 13, 1967).
  double polar_by_prox(In g, Context context) const {
    const auto math = math_of<Real>(context);
    const auto p = scratch_like(g, context);
    math.copy(p, g);
    const double noise = 4 * epsilon<Real> * math.norm(g);
    double t = 0, first = 0;
    for (int step = 0; step < most_dinkelbach_steps; ++step) {
      const double length = math.norm(p);
      if (length <= noise) return t;
      t += std::max(length * (length / f_->value(p, context)), 4 * epsilon<Real> * t);
      if (step == 0) first = t;
      if (!(0 < t && t < most_growth * first)) break;
      f_->prox(g, t, p, context);
    }
    return infinity;
  }

  Function<Real> f_;
  double factor_;
  const Norm<Real>* norm_ = as<Norm<Real>>(f_);  // or null
};

}  // namespace

template <class Real>
Function<Real> norm_multiple(const Function<Real>& f, double factor) {
  return defined<NormMultiple, Real>(f, factor);
}

// It asks for no value outside the domain until f has looked like a norm inside it.
template <class Real>
std::optional<Function<Real>> found_norm(const Function<Real>& f, Context context) {
  if (!f->abilities().prox || f->abilities().gradient) return {};
  std::vector<Real> random(context.space.real_size()), x = random, multiple = random;
  if (f->value(x, context) != 0) return {};
  Random(0).fill_direction<Real>(random);
  f->prox(random, vanishing_step<Real>, x, context);
  const double value = f->value(x, context);
  const auto is_homogeneous = [&](double factor) {
    math_of<Real>(context).scale(multiple, factor, x);
    const double found = f->value(multiple, context) / std::abs(factor);
    return std::abs(found - value) <= homogeneity_tol * value;
  };
  if (!std::isnormal(value) || !std::ranges::all_of(trial_factors, is_homogeneous)) return {};
  const Function<Real> norm = norm_multiple(f, 1);
  if (!(*norm->conjugate_gauge(random, context) < infinity)) return {};
  return norm;
}

ELLONE_INSTANTIATE(norm_multiple);
ELLONE_INSTANTIATE(found_norm);

}  // namespace ellone

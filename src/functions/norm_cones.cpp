// The cones (v, t) with |v| <= t, for the l1, the l2 and the largest modulus. t is real, so the
// polar cone has any imaginary part of t, and the dual norm of v at most -t.
#include "functions/norm.hpp"

namespace ellone {
namespace {

enum class Exponent { one, two, largest };

template <class Real>
class NormCone final : public ConvexFunction<Real>, public HasCones {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  NormCone(const char* name, Exponent own, Exponent dual)
      : ConvexFunction<Real>(name, with_prox), own_(own), dual_(dual) {}

  double value(In x, Context context) const override {
    const bool is_real = !context.space.is_complex() || x[x.size() - 1] == 0;
    return indicator(is_real && contains(own_, x, 1, context));
  }
  double conjugate(In g, Context c) const override { return indicator(contains(dual_, g, -1, c)); }

  void prox(In u, double /*t*/, Out x, Context context) const override {
    x[x.size() - 1] = 0;
    project(own_, u, 1, x, context);
  }
  void conjugate_prox(In u, double /*t*/, Out g, Context context) const override {
    g[g.size() - 1] = u[u.size() - 1];
    project(dual_, u, -1, g, context);
  }

  bool add_cones(ConeStatement& cones, const Argument& w, double /*factor*/) const override {
    const Index count = w.space.size() - 1;
    const std::vector<Scalar> t = w.entries(count, 1);
    if (t.size() == 2) cones.keep_between(t[1], 0, 0);
    if (own_ == Exponent::two || count == 0) {
      cones.keep_length_below(w.entries(0, count), t[0]);
    } else if (own_ == Exponent::one) {
      cones.at_most(t[0], [&] {
        for (Index i = 0; i < count; ++i) cones.add_length(w.entries(i, 1), 1);
      });
    } else {
      for (Index i = 0; i < count; ++i) cones.keep_length_below(w.entries(i, 1), t[0]);
    }
    return true;
  }

 private:
  static Index top(In x, Context context) { return x.size() - width(context.space.field); }

  static double norm_of(Exponent p, In x, Context context) {
    if (p == Exponent::two) return math_of<Real>(context).norm(x.part(0, top(x, context)));
    double norm = 0;
    for (Index i = 0; i + 1 < context.space.size(); ++i) {
      const double size = modulus_at(x, i, context.space.field);
      norm = p == Exponent::one ? norm + size : std::max(norm, size);
    }
    return norm;
  }

  static bool contains(Exponent p, In x, double side, Context context) {
    return norm_of(p, x, context) <= side * x[top(x, context)] * (1 + set_tolerance<Real>);
  }

  // The c >= 0 at which the moduli exceed c by c + `rest` in all. As in Michelot's method, that of
  // the entries above the last one rises to it.
  static double level_of(In u, double rest, Context context) {
    double level = std::max(0.0, -rest);
    for (double before = -1; level > before;) {
      before = level;
      double sum = -rest, count = 1;
      for (Index i = 0; i + 1 < context.space.size(); ++i) {
        const double size = modulus_at(u, i, context.space.field);
        sum += size > level ? size : 0;
        count += size > level ? 1 : 0;
      }
      level = std::max(level, sum / count);
    }
    return level;
  }

  static void project(Exponent p, In u, double side, Out x, Context context) {
    const Index t = top(u, context);
    double height = side * u[t];
    if (p == Exponent::two) {  // (1.13) of Becker, Candès and Grant
      const double length = norm_of(p, u, context);
      height = std::max({0.0, height, (length + height) / 2});
      math_of<Real>(context).scale(x.part(0, t), height < length ? height / length : 1,
                                   u.part(0, t));
    } else {
      const bool shrinks = p == Exponent::one;
      const double level = level_of(u, shrinks ? height : -height, context);
      for (Index i = 0; i + 1 < context.space.size(); ++i) {
        const double size = modulus_at(u, i, context.space.field);
        set_modulus(x, u, i, context.space.field,
                    shrinks ? std::max(0.0, size - level) : std::min(size, level));
      }
      height = !shrinks ? level : level > 0 ? norm_of(p, x, context) : height;
    }
    x[t] = static_cast<Real>(side * height);
  }

  Exponent own_, dual_;
};

}  // namespace

namespace functions {

template <class Real>
Function<Real> second_order_cone() {
  return defined<NormCone, Real>("second_order_cone", Exponent::two, Exponent::two);
}

template <class Real>
Function<Real> l1_cone() {
  return defined<NormCone, Real>("l1_cone", Exponent::one, Exponent::largest);
}

template <class Real>
Function<Real> linf_cone() {
  return defined<NormCone, Real>("linf_cone", Exponent::largest, Exponent::one);
}

ELLONE_INSTANTIATE(second_order_cone);
ELLONE_INSTANTIATE(l1_cone);
ELLONE_INSTANTIATE(linf_cone);

}  // namespace functions
}  // namespace ellone

// The smooth functions that are no sum of one formula over the entries.
#include "functions/structure.hpp"

namespace ellone {
namespace {

Abilities with_curvature(double q, bool is_complex = false) {
  Abilities abilities = with_everything;
  abilities.curvature = q;
  abilities.complex = is_complex;
  if (q > 0) abilities.least = 0;
  return abilities;
}

template <class Real>
class SquaredL2 final : public ConvexFunction<Real>, public HalfSquare, public HasCones {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  SquaredL2() : ConvexFunction<Real>("squared_l2", with_curvature(1)) {}

  double value(In x, Context c) const override { return math_of<Real>(c).dot(x, x) / 2; }
  double gradient(In x, Out g, Context context) const override {
    math_of<Real>(context).copy(g, x);
    return value(x, context);
  }
  void prox(In u, double t, Out x, Context context) const override {
    math_of<Real>(context).scale(x, 1 / (1 + t), u);
  }
  double conjugate(In g, Context c) const override { return value(g, c); }
  void conjugate_prox(In u, double t, Out g, Context c) const override { prox(u, t, g, c); }
  std::optional<double> conjugate_gauge(In /*g*/, Context /*context*/) const override { return 0; }
  bool add_cones(ConeStatement& cones, const Argument& w, double factor) const override {
    return cones.add_squares(w, factor), true;
  }
};

// The conjugate is the indicator of the point c.
template <class Real>
class Linear final : public ConvexFunction<Real>, public HasCones {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  explicit Linear(const Values& c)
      : ConvexFunction<Real>("linear", with_curvature(0, c.field == Field::complex)), c_(c, "c") {}

  void check(const Space& space) const override {
    require_count("linear", "entries in c", c_.size(), space);
  }

  double value(In x, Context context) const override { return c_.dot(x, context); }
  double gradient(In x, Out g, Context context) const override {
    conjugate_prox(x, 1, g, context);
    return value(x, context);
  }
  void prox(In u, double t, Out x, Context context) const override { c_.add(x, u, -t, context); }

  double conjugate(In g, Context context) const override {
    const auto difference = scratch_like(g, context);
    c_.add(difference, g, -1, context);
    const auto is_rounding = [](Real error, Real entry) {
      return std::abs(error) <= 4 * std::numeric_limits<Real>::epsilon() * std::abs(entry);
    };
    return indicator(std::equal(difference.begin(), difference.end(), g.begin(), is_rounding));
  }
  void conjugate_prox(In /*u*/, double /*t*/, Out g, Context context) const override {
    math_of<Real>(context).zero(g);
    c_.add(g, g, 1, context);
  }
  bool add_cones(ConeStatement& cones, const Argument& w, double factor) const override {
    for (Index j = 0; j < w.size(); ++j) cones.add_cost(factor * c_.at(j, cones.context(w)) * w[j]);
    return true;
  }

 private:
  Constant<Real> c_;
};

// The conjugate is the sum of g_i log g_i on the simplex.
template <class Real>
class LogSumExp final : public ConvexFunction<Real> {
 public:
  using In = View<const Real>;

  LogSumExp()
      : ConvexFunction<Real>("log_sum_exp",
                             {.gradient = true, .conjugate = true, .opaque = false}) {}

  void check(const Space& space) const override { require_real("log_sum_exp", space); }

  double value(In x, Context c) const override { return gradient(x, scratch_like(x, c), c); }

  double gradient(In x, View<Real> g, Context context) const override {
    const double largest = *std::max_element(x.begin(), x.end());
    double sum = 0;
    for (Index i = 0; i < x.size(); ++i) sum += g[i] = static_cast<Real>(std::exp(x[i] - largest));
    math_of<Real>(context).scale(g, 1 / sum, g);
    return largest + std::log(sum);
  }

  double conjugate(In g, Context context) const override {
    return simplex_->value(g, context) + entropy_->value(g, context);
  }

 private:
  Function<Real> simplex_ = functions::simplex<Real>();
  Function<Real> entropy_ = functions::entropy<Real>();
};

}  // namespace

namespace functions {

template <class Real>
Function<Real> squared_l2() {
  return defined<SquaredL2, Real>();
}

template <class Real>
Function<Real> linear(const Values& c) {
  return defined<Linear, Real>(c);
}

template <class Real>
Function<Real> huber(double delta) {
  require(delta > 0 && delta < infinity, "delta must be in (0, inf), but is {}", delta);
  return envelope(l1<Real>(delta), "huber");
}

template <class Real>
Function<Real> log_sum_exp() {
  return defined<LogSumExp, Real>();
}

ELLONE_INSTANTIATE(squared_l2);
ELLONE_INSTANTIATE(linear);
ELLONE_INSTANTIATE(huber);
ELLONE_INSTANTIATE(log_sum_exp);

}  // namespace functions
}  // namespace ellone

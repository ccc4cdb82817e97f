// Smooth functions that sum one formula over real entries. Each formula has a parameter p, such as
// the entry's label or count.
#include "functions/cone_statement.hpp"

namespace ellone {
namespace {

// Newton's method doubles the digits, so the step after such a move would be rounding. Far out, a
// step of the logistic prox moves by about 1.
constexpr double last_move = 1e-9;
constexpr int most_newton_steps = 1000;

double x_log_x(double x) { return x > 0 ? x * std::log(x) : indicator(x == 0); }
double softplus(double x) { return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x))); }
double sigmoid(double x) { return 1 / (1 + std::exp(-x)); }

// Wright's function: the w > 0 with w + log w = z. Newton's steps on log w fall to it from above.
double omega(double z) {
  double log_w = z > 1 ? std::log(z) : z;
  for (int step = 0; step < most_newton_steps; ++step) {
    const double w = std::exp(log_w);
    const double move = (w + log_w - z) / (w + 1);
    if (!(move > last_move)) return w * (1 - move);
    log_w -= move;
  }
  return std::exp(log_w);
}

struct Logistic {
  static constexpr bool is_positive = false;  // whether its domain is x >= 0
  static double value(double x, double y) { return softplus(-y * x); }
  static double slope(double x, double y) { return -y * sigmoid(-y * x); }
  static double curvature(double x, double /*y*/) { return sigmoid(x) * sigmoid(-x); }
  // Where classes nearly separate, 1 - p would round away most of p.
  static double conjugate(double g, double y) {
    const double p = -y * g;
    return x_log_x(p) + (p < 1 ? (1 - p) * std::log1p(-p) : indicator(p == 1));
  }

  // With m = y x, the root of m - y u - t sigmoid(-m), which is convex below 0 and concave above:
  // so Newton's steps from 0 never pass it.
  static double prox(double u, double t, double y) {
    double m = 0;
    for (int step = 0; step < most_newton_steps; ++step) {
      const double pull = t * sigmoid(-m);
      const double move = (m - y * u - pull) / (1 + pull * sigmoid(m));
      m -= move;
      if (!(std::abs(move) > last_move * std::min(1.0, std::abs(m)))) break;
    }
    return y * m;
  }
};

struct Poisson {
  static constexpr bool is_positive = true;
  static double value(double x, double c) {
    return x > 0 ? x - c * std::log(x) : indicator(x == 0 && c == 0);
  }
  static double slope(double x, double c) { return c > 0 ? 1 - c / x : 1; }
  static double curvature(double x, double c) { return c > 0 ? c / x / x : 0; }
  static double prox(double u, double t, double c) { return positive_root(u - t, t * c); }
  static double conjugate(double g, double c) {
    if (c == 0) return indicator(g <= 1);
    return g < 1 ? c * (std::log(c / (1 - g)) - 1) : infinity;
  }
};

struct LogPoisson {
  static constexpr bool is_positive = false;
  static double value(double x, double c) { return std::exp(x) - c * x; }
  static double slope(double x, double c) { return std::exp(x) - c; }
  static double curvature(double x, double /*c*/) { return std::exp(x); }
  static double conjugate(double g, double c) { return x_log_x(g + c) - (g + c); }
  // w = t exp(x) = u + t c - x
  static double prox(double u, double t, double c) {
    const double w = omega(u + t * c + std::log(t));
    return w > 1 ? std::log(w / t) : u + t * c - w;
  }
};

struct Entropy {
  static constexpr bool is_positive = true;
  static double value(double x, double /*p*/) { return x_log_x(x); }
  static double slope(double x, double /*p*/) { return 1 + std::log(x); }
  static double curvature(double x, double /*p*/) { return 1 / x; }
  static double conjugate(double g, double /*p*/) { return std::exp(g - 1); }
  static double prox(double u, double t, double /*p*/) {
    return t * omega(u / t - 1 - std::log(t));
  }
};

template <class Real, class Formula>
class EntrywiseLoss final : public ConvexFunction<Real>, public HasCones {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  EntrywiseLoss(const char* name, const char* parameter, PerEntry<double> p)
      : ConvexFunction<Real>(name, with_everything), parameter_(parameter), p_(std::move(p)) {}

  void check(const Space& space) const override {
    require_real(this->name(), space);
    require_count(this->name(), parameter_, std::ssize(p_.values), space);
  }

  double value(In x, Context context) const override {
    return sum(x, context, [&](Index i) { return Formula::value(x[i], p_[i]); });
  }

  double gradient(In x, Out g, Context context) const override {
    return sum(x, context, [&](Index i) {
      g[i] = static_cast<Real>(Formula::slope(x[i], p_[i]));
      return std::isfinite(g[i]) ? Formula::value(x[i], p_[i]) : infinity;
    });
  }

  void prox(In u, double t, Out x, Context context) const override {
    sum(u, context,
        [&](Index i) { return x[i] = static_cast<Real>(Formula::prox(u[i], t, p_[i])); });
  }

  double conjugate(In g, Context context) const override {
    return sum(g, context, [&](Index i) { return Formula::conjugate(g[i], p_[i]); });
  }

  bool add_cones(ConeStatement& cones, const Argument& w, double factor) const override {
    for (Index i = 0; i < w.size() && Formula::is_positive; ++i)
      cones.keep_between(w[i], 0, infinity);
    const auto expand = [this](Index i, double x) -> ConeStatement::Taylor {
      if (Formula::is_positive && !(x > 0)) x = std::max(1.0, p_[i]);
      return {x, Formula::value(x, p_[i]), Formula::slope(x, p_[i]), Formula::curvature(x, p_[i])};
    };
    const auto conjugate = [this](Index i, double g) { return Formula::conjugate(g, p_[i]); };
    if (factor > 0) cones.add_smooth(w, factor, expand, conjugate);
    return true;
  }

 private:
  template <class Term>
  static double sum(In x, Context context, const Term& term) {
    return sum_tiles(context.workspace.threads(), x.size(), [&](Tile tile) {
      double total = 0;
      for (Index i = tile.first; i < tile.first + tile.count; ++i) total += term(i);
      return total;
    });
  }

  const char* parameter_;
  PerEntry<double> p_;
};

template <class Formula>
struct LossOf {
  template <class Real>
  using In = EntrywiseLoss<Real, Formula>;
};

}  // namespace

namespace functions {

template <class Real>
Function<Real> logistic(const Values& labels) {
  return defined<LossOf<Logistic>::In, Real>("logistic", "labels", checked_labels<double>(labels));
}

template <class Real>
Function<Real> poisson(const Values& counts) {
  return defined<LossOf<Poisson>::In, Real>("poisson", "counts",
                                            checked_weights<double>(counts, "counts"));
}

template <class Real>
Function<Real> log_poisson(const Values& counts) {
  return defined<LossOf<LogPoisson>::In, Real>("log_poisson", "counts",
                                               checked_weights<double>(counts, "counts"));
}

template <class Real>
Function<Real> entropy() {
  return defined<LossOf<Entropy>::In, Real>("entropy", "", PerEntry<double>{{0}});
}

ELLONE_INSTANTIATE(logistic);
ELLONE_INSTANTIATE(poisson);
ELLONE_INSTANTIATE(log_poisson);
ELLONE_INSTANTIATE(entropy);

}  // namespace functions
}  // namespace ellone

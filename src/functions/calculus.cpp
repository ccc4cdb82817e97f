// New functions from one old one: the conjugate, multiples, shifts and the envelope.
#include "functions/norm.hpp"

namespace ellone {
namespace {

template <class Real>
class Derived : public ConvexFunction<Real>, public Compound<Real>, public HasCones {
 public:
  Derived(Function<Real> f, std::string name, Abilities abilities)
      : ConvexFunction<Real>(std::move(name), abilities), f_(std::move(f)) {}

  void check(const Space& space) const override { f_->check(space); }

 protected:
  Function<Real> f_;
};

// max(lower w, upper w) = w (upper + lower) / 2 + |w| (upper - lower) / 2
void add_support(const Bounds& box, ConeStatement& cones, const Argument& w, double factor) {
  const PerEntry<double> lower = {box.lower.reals}, upper = {box.upper.reals};
  for (Index j = 0; j < w.size(); ++j) {
    const Scalar entry = w[j];
    const bool is_open_below = std::isinf(lower[j]), is_open_above = std::isinf(upper[j]);
    cones.keep_between(entry, is_open_below ? 0 : -infinity, is_open_above ? 0 : infinity);
    if (is_open_below && is_open_above) continue;
    const double low = is_open_below ? upper[j] : lower[j], high = is_open_above ? low : upper[j];
    cones.add_cost(factor * (high + low) / 2 * entry);
    cones.add_length({&entry, 1}, factor * (high - low) / 2);
  }
}

// Each group is no longer than the radius times its weight.
void add_balls(const Lengths& lengths, double radius, ConeStatement& cones, const Argument& w) {
  const PerEntry<double> weights = {lengths.weights->reals};
  Index k = 0;
  for (const auto& group : lengths.groups(w.space)) {
    const double limit = radius * weights[k++];
    std::vector<Scalar> reals;
    for (const Index i : group) std::ranges::copy(w.entries(i, 1), std::back_inserter(reals));
    if (reals.size() > 1 && limit > 0) {
      cones.keep_length_below(reals, {limit});
    } else {
      for (const Scalar& entry : reals) cones.keep_between(entry, -limit, limit);
    }
  }
}

template <class Real>
class Conjugate final : public Derived<Real> {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  Conjugate(const Function<Real>& f, std::string name)
      : Derived<Real>(f, std::move(name), swapped(f->abilities())) {}

  double value(In x, Context c) const override { return f_->conjugate(x, c); }
  double conjugate(In g, Context c) const override { return f_->value(g, c); }
  void prox(In u, double t, Out x, Context c) const override { f_->conjugate_prox(u, t, x, c); }
  void conjugate_prox(In u, double t, Out g, Context c) const override { f_->prox(u, t, g, c); }
  std::optional<double> gauge(In x, Context c) const override { return f_->conjugate_gauge(x, c); }
  std::optional<double> conjugate_gauge(In g, Context c) const override { return f_->gauge(g, c); }

  // The conjugate of q |x|^2 / 2 + <c, x> has the gradient (x - c) / q.
  double gradient(In x, Out g, Context context) const override {
    const auto math = math_of<Real>(context);
    const auto origin = scratch_like(x, context);
    math.zero(origin);
    f_->gradient(origin, g, context);
    const double q = *this->abilities().curvature;
    math.combine(g, q, x, -q, g);
    return value(x, context);
  }

  // The conjugate of a norm is the ball of its dual, and that of x <= w is <w, x> on x >= 0.
  std::vector<Summand<Real>> summands() const override {
    const auto parts = summands_of(f_);
    const Summand<Real>& part = parts.front();
    if (parts.size() > 1 || !part.centres.empty() || part.radius) return {};
    if (const auto* norm = as<Norm<Real>>(part.f); norm && norm->dual())
      return {{.f = *norm->dual(), .radius = part.factor}};
    const auto* box = as<BoxSet>(part.f);
    if (!box) return {};
    const auto [lower, upper] = box->bounds();
    if (std::ranges::max(lower.reals) > -infinity || std::ranges::min(upper.reals) < 0 ||
        std::ranges::max(upper.reals) == infinity)
      return {};
    return {{functions::l1<Real>(upper)}, {functions::nonnegative<Real>()}};
  }

  bool add_cones(ConeStatement& cones, const Argument& w, double factor) const override {
    const auto parts = summands_of(f_);
    const Summand<Real>& part = parts.front();
    if (parts.size() > 1 || !part.centres.empty() || part.radius) return false;
    if (const auto* box = as<BoxSet>(part.f))
      return add_support(box->bounds(), cones, w, factor), true;
    const auto* norm = as<Norm<Real>>(part.f);
    if (norm && norm->lengths()) return add_balls(*norm->lengths(), part.factor, cones, w), true;
    if (norm && norm->is_euclidean())
      return cones.keep_length_below(w.entries(0, w.space.size()), {part.factor}), true;
    std::optional<Function<Real>> dual = norm ? norm->dual() : std::nullopt;
    if (norm && norm->nuclear_shape()) dual = functions::spectral<Real>(*norm->nuclear_shape());
    bool is_stated = false;
    if (dual) cones.at_most({part.factor}, [&] { is_stated = add_cones_of(*dual, cones, w, 1); });
    return is_stated;
  }

 private:
  using Derived<Real>::f_;

  static Abilities swapped(Abilities abilities) {
    std::swap(abilities.value, abilities.conjugate);
    const double q = abilities.curvature.value_or(0);
    abilities.gradient = q > 0;
    abilities.least = -infinity;
    abilities.curvature = q > 0 ? std::optional(1 / q) : std::nullopt;
    return abilities;
  }
};

// x -> a f(c x), whose conjugate is g -> a f*(g / (a c)).
template <class Real>
class Scaled final : public Derived<Real> {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  Scaled(const Function<Real>& f, double a, double c, std::string name)
      : Derived<Real>(f, std::move(name), scaled(f->abilities(), a, c)), a_(a), c_(c) {}

  double value(In x, Context context) const override {
    return a_ * at_multiple(c_, x, context, [&](In w) { return f_->value(w, context); });
  }

  double gradient(In x, Out g, Context context) const override {
    const double value =
        at_multiple(c_, x, context, [&](In w) { return f_->gradient(w, g, context); });
    multiply(g, a_ * c_, context);
    return a_ * value;
  }

  void prox(In u, double t, Out x, Context context) const override {
    at_multiple(c_, u, context, [&](In w) { f_->prox(w, t * a_ * c_ * c_, x, context); });
    multiply(x, 1 / c_, context);
  }

  double conjugate(In g, Context context) const override {
    return a_ *
           at_multiple(1 / (a_ * c_), g, context, [&](In w) { return f_->conjugate(w, context); });
  }

  void conjugate_prox(In u, double t, Out g, Context context) const override {
    at_multiple(1 / (a_ * c_), u, context,
                [&](In w) { f_->conjugate_prox(w, t / (a_ * c_ * c_), g, context); });
    multiply(g, a_ * c_, context);
  }

  std::optional<double> gauge(In x, Context context) const override {
    return at_multiple(c_, x, context, [&](In w) { return f_->gauge(w, context); });
  }

  std::optional<double> conjugate_gauge(In g, Context context) const override {
    return at_multiple(1 / (a_ * c_), g, context,
                       [&](In w) { return f_->conjugate_gauge(w, context); });
  }

  std::vector<Summand<Real>> summands() const override {
    auto parts = c_ == 1 ? summands_of(f_) : std::vector<Summand<Real>>();
    for (auto& part : parts) part.factor *= a_;
    return parts;
  }
  bool add_cones(ConeStatement& cones, const Argument& w, double factor) const override {
    return add_cones_of(f_, cones, w.times(c_), a_ * factor);
  }

 private:
  using Derived<Real>::f_;

  static Abilities scaled(Abilities abilities, double a, double c) {
    if (abilities.curvature) *abilities.curvature *= a * c * c;
    abilities.least *= a;
    return abilities;
  }

  template <class Body>
  static auto at_multiple(double factor, In x, Context context, const Body& body) {
    if (factor == 1) return body(x);
    const auto multiple = scratch_like(x, context);
    math_of<Real>(context).scale(multiple, factor, x);
    return body(multiple);
  }

  static void multiply(Out x, double factor, Context context) {
    if (factor != 1) math_of<Real>(context).scale(x, factor, x);
  }

  double a_;
  double c_;
};

// 0 f: the indicator of the domain.
template <class Real>
class Domain final : public Derived<Real> {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  explicit Domain(const Function<Real>& f)
      : Derived<Real>(f, "0 * " + f->name(), emptied(f->abilities())) {}

  double value(In x, Context c) const override { return indicator(f_->value(x, c) < infinity); }
  double gradient(In x, Out g, Context context) const override {
    math_of<Real>(context).zero(g);
    return value(x, context);
  }
  void prox(In u, double /*t*/, Out x, Context context) const override {
    f_->prox(u, vanishing_step<Real>, x, context);
  }
  std::optional<double> gauge(In x, Context c) const override { return f_->gauge(x, c); }
  bool add_cones(ConeStatement& cones, const Argument& w, double /*factor*/) const override {
    return add_cones_of(f_, cones, w, 0);
  }

 private:
  using Derived<Real>::f_;

  static Abilities emptied(Abilities abilities) {
    abilities.conjugate = false;
    abilities.least = 0;
    abilities.curvature.reset();
    return abilities;
  }
};

// x -> f(x - c), whose conjugate is g -> f*(g) + <c, g>.
template <class Real>
class Shifted final : public Derived<Real> {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  Shifted(const Function<Real>& f, const Values& centre)
      : Derived<Real>(f, "shifted " + f->name(), widened(f->abilities(), centre)),
        centre_(centre, "centre") {}

  void check(const Space& space) const override {
    require_count(this->name(), "entries in its centre", centre_.size(), space);
    f_->check(space);
  }

  double value(In x, Context context) const override {
    return centred(x, 1, context, [&](In w) {
      if (!this->abilities().prox) return f_->value(w, context);
      return forgiving_value<Real>(
          w, 4 * std::numeric_limits<Real>::epsilon() * centre_.norm(context), {}, context,
          [&](In p) { return f_->value(p, context); },
          [&](In u, Out p) { f_->prox(u, vanishing_step<Real>, p, context); });
    });
  }

  double gradient(In x, Out g, Context context) const override {
    return centred(x, 1, context, [&](In w) { return f_->gradient(w, g, context); });
  }

  void prox(In u, double t, Out x, Context context) const override {
    centred(u, 1, context, [&](In w) { f_->prox(w, t, x, context); });
    centre_.add(x, x, 1, context);
  }

  double conjugate(In g, Context context) const override {
    return f_->conjugate(g, context) + centre_.dot(g, context);
  }

  void conjugate_prox(In u, double t, Out g, Context context) const override {
    centred(u, t, context, [&](In w) { f_->conjugate_prox(w, t, g, context); });
  }

  std::optional<double> gauge(In x, Context context) const override {
    return centred(x, 1, context, [&](In w) { return f_->gauge(w, context); });
  }

  std::optional<double> conjugate_gauge(In g, Context context) const override {
    return f_->conjugate_gauge(g, context);
  }

  std::vector<Summand<Real>> summands() const override {
    auto parts = summands_of(f_);
    for (auto& part : parts) part.centres.push_back(&centre_);
    return parts;
  }
  bool add_cones(ConeStatement& cones, const Argument& w, double factor) const override {
    Argument moved = w;
    moved.shift.resize(w.size());
    for (Index j = 0; j < w.size(); ++j) moved.shift[j] -= centre_.at(j, cones.context(w));
    return add_cones_of(f_, cones, moved, factor);
  }

 private:
  using Derived<Real>::f_;

  static Abilities widened(Abilities abilities, const Values& centre) {
    abilities.complex = abilities.complex || centre.field == Field::complex;
    return abilities;
  }

  // body(x - factor c)
  template <class Body>
  auto centred(In x, double factor, Context context, const Body& body) const {
    const auto difference = scratch_like(x, context);
    centre_.add(difference, x, -factor, context);
    return body(difference);
  }

  Constant<Real> centre_;
};

// Its gradient is the prox of f*, and its conjugate is f* + |g|^2 / 2.
template <class Real>
class Envelope final : public Derived<Real> {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  Envelope(const Function<Real>& f, std::string name)
      : Derived<Real>(f, std::move(name), smoothed(f->abilities())) {}

  double value(In x, Context context) const override {
    return gradient(x, scratch_like(x, context), context);
  }

  double gradient(In x, Out g, Context context) const override {
    const auto nearest = scratch_like(x, context);
    f_->prox(x, 1, nearest, context);
    f_->conjugate_prox(x, 1, g, context);
    return f_->value(nearest, context) + math_of<Real>(context).dot(g, g) / 2;
  }

  void prox(In u, double t, Out x, Context context) const override {
    f_->prox(u, 1 + t, x, context);
    math_of<Real>(context).combine(x, 1 / (1 + t), u, t / (1 + t), x);
  }

  double conjugate(In g, Context context) const override {
    return f_->conjugate(g, context) + math_of<Real>(context).dot(g, g) / 2;
  }

  void conjugate_prox(In u, double t, Out g, Context context) const override {
    const auto shrunk = scratch_like(u, context);
    math_of<Real>(context).scale(shrunk, 1 / (1 + t), u);
    f_->conjugate_prox(shrunk, t / (1 + t), g, context);
  }

  std::optional<double> conjugate_gauge(In g, Context context) const override {
    return f_->conjugate_gauge(g, context);
  }

  bool add_cones(ConeStatement& cones, const Argument& w, double factor) const override {
    const Argument p = cones.new_variables(w.space);
    const double root = std::sqrt(factor);
    for (Index j = 0; j < w.size(); ++j)
      cones.add_row(Cone::Kind::squares, {root * w[j], -root * p[j]});
    return add_cones_of(f_, cones, p, factor);
  }

 private:
  using Derived<Real>::f_;

  static Abilities smoothed(Abilities abilities) {
    abilities.gradient = true;
    abilities.opaque = false;
    abilities.curvature.reset();
    return abilities;
  }
};

}  // namespace

template <class Real>
Function<Real> named_conjugate(const Function<Real>& f, std::string name) {
  return defined<Conjugate, Real>(f, std::move(name));
}

template <class Real>
Function<Real> renamed(const Function<Real>& f, std::string name) {
  return defined<Scaled, Real>(f, 1, 1, std::move(name));
}

template <class Real>
Function<Real> envelope(const Function<Real>& f, std::string name) {
  return defined<Envelope, Real>(f, std::move(name));
}

template <class Real>
Function<Real> functions::conjugate(const Function<Real>& f) {
  return named_conjugate(f, "the conjugate of " + f->name());
}

template <class Real>
Function<Real> functions::shift(const Function<Real>& f, const Values& centre) {
  return defined<Shifted, Real>(f, centre);
}

template <class Real>
Function<Real> functions::stretch(const Function<Real>& f, double c) {
  require(std::isnormal(static_cast<Real>(c)), "c must be finite and not 0, but is {}", c);
  return defined<Scaled, Real>(f, 1, c, "stretched " + f->name());
}

template <class Real>
Function<Real> operator*(double factor, const Function<Real>& f) {
  require(factor >= 0 && factor < infinity,
          "the factor of a function must be in [0, inf), but is {}", factor);
  if (factor == 0) return defined<Domain, Real>(f);
  if (factor == 1) return f;
  return defined<Scaled, Real>(f, factor, 1, fmt::format("{:g} * {}", factor, f->name()));
}

ELLONE_INSTANTIATE(named_conjugate);
ELLONE_INSTANTIATE(renamed);
ELLONE_INSTANTIATE(envelope);
ELLONE_INSTANTIATE(functions::conjugate);
ELLONE_INSTANTIATE(functions::shift);
ELLONE_INSTANTIATE(functions::stretch);
template Function<float> operator*(double, const Function<float>&);
template Function<double> operator*(double, const Function<double>&);

}  // namespace ellone

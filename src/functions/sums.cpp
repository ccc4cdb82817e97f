// Sums of functions: of one argument, or each of its own part.
#include "functions/structure.hpp"

namespace ellone {
namespace {

Abilities shared_by(const Abilities& f, const Abilities& g) {
  return {.value = f.value && g.value,
          .gradient = f.gradient && g.gradient,
          .prox = f.prox && g.prox,
          .conjugate = f.conjugate && g.conjugate,
          .complex = f.complex || g.complex,
          .opaque = f.opaque || g.opaque,
          .least = f.least + g.least};
}

// f + g. The prox and the conjugate need g = q |x|^2 / 2 + <c, x> + d.
template <class Real>
class Sum final : public ConvexFunction<Real>, public Compound<Real>, public HasCones {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  Sum(const Function<Real>& f, const Function<Real>& g, std::string name)
      : ConvexFunction<Real>(std::move(name), joint(f->abilities(), g->abilities())),
        f_(f),
        g_(g),
        q_(g->abilities().curvature.value_or(0)) {}

  void check(const Space& space) const override {
    f_->check(space);
    g_->check(space);
  }

  double value(In x, Context c) const override { return f_->value(x, c) + g_->value(x, c); }

  double gradient(In x, Out g, Context context) const override {
    const auto other = scratch_like(x, context);
    const double sum = f_->gradient(x, g, context) + g_->gradient(x, other, context);
    math_of<Real>(context).add(g, 1, other);
    return sum;
  }

  void prox(In u, double t, Out x, Context context) const override {
    const auto moved = scratch_like(u, context);
    g_->prox(u, t, moved, context);
    f_->prox(moved, t / (1 + t * q_), x, context);
  }

  double conjugate(In v, Context context) const override {
    const auto math = math_of<Real>(context);
    const auto x = scratch_like(v, context);
    const auto rest = scratch_like(v, context);
    math.zero(x);
    const double d = g_->gradient(x, rest, context);
    math.subtract(rest, v, rest);
    if (q_ > 0) {  // the supremum is at the prox of f / q at (v - c) / q
      math.scale(rest, 1 / q_, rest);
      f_->prox(rest, 1 / q_, x, context);
      return math.dot(v, x) - value(x, context);
    }
    return forgiving_value<Real>(
               rest, 0, v, context, [&](In p) { return f_->conjugate(p, context); },
               [&](In u, Out p) {
                 if (!this->abilities().prox) return math.copy(p, u);
                 f_->conjugate_prox(u, 1, p, context);
               }) -
           d;
  }

  std::optional<double> gauge(In x, Context c) const override { return f_->gauge(x, c); }

  std::vector<Summand<Real>> summands() const override {
    auto parts = summands_of(f_);
    for (auto& part : summands_of(g_)) parts.push_back(std::move(part));
    return parts;
  }
  bool add_cones(ConeStatement& cones, const Argument& w, double factor) const override {
    return add_cones_of(f_, cones, w, factor) && add_cones_of(g_, cones, w, factor);
  }

 private:
  static Abilities joint(const Abilities& f, const Abilities& g) {
    Abilities sum = shared_by(f, g);
    sum.prox = f.prox && g.curvature;
    sum.conjugate = g.curvature && (*g.curvature > 0 ? f.prox && f.value : f.conjugate);
    if (f.curvature && g.curvature) sum.curvature = *f.curvature + *g.curvature;
    return sum;
  }

  Function<Real> f_;
  Function<Real> g_;
  double q_;
};

template <class Real>
class Separable final : public ConvexFunction<Real>, public HasCones {
 public:
  using In = View<const Real>;
  using Out = View<Real>;
  using Listed = std::vector<std::pair<Function<Real>, Shape>>;

  explicit Separable(const Listed& parts) : ConvexFunction<Real>(name_of(parts), joint(parts)) {
    for (const auto& [f, shape] : parts) {
      parts_.push_back({f, size_, {shape, Field::real}, {shape, Field::complex}});
      size_ += shape.size();
    }
  }

  void check(const Space& space) const override {
    require(space.size() == size_, "the parts of {} have {} entries, but its argument has {}",
            this->name(), size_, space.size());
    for (const Part& part : parts_) part.f->check(space.is_complex() ? part.complex : part.real);
  }

  double value(In x, Context context) const override {
    return sum(context, [&](auto& f, auto of, Context own) { return f.value(of(x), own); });
  }
  double gradient(In x, Out g, Context context) const override {
    return sum(context,
               [&](auto& f, auto of, Context own) { return f.gradient(of(x), of(g), own); });
  }
  double conjugate(In g, Context context) const override {
    return sum(context, [&](auto& f, auto of, Context own) { return f.conjugate(of(g), own); });
  }
  void prox(In u, double t, Out x, Context context) const override {
    sum(context, [&](auto& f, auto of, Context own) { return f.prox(of(u), t, of(x), own), 0; });
  }
  void conjugate_prox(In u, double t, Out g, Context context) const override {
    sum(context,
        [&](auto& f, auto of, Context own) { return f.conjugate_prox(of(u), t, of(g), own), 0; });
  }

  std::optional<double> gauge(In x, Context context) const override {
    return largest(&ConvexFunction<Real>::gauge, x, context);
  }
  std::optional<double> conjugate_gauge(In g, Context context) const override {
    return largest(&ConvexFunction<Real>::conjugate_gauge, g, context);
  }

  bool add_cones(ConeStatement& cones, const Argument& w, double factor) const override {
    return std::ranges::all_of(parts_, [&](const Part& part) {
      const Space& own = w.space.is_complex() ? part.complex : part.real;
      return add_cones_of(part.f, cones, w.part(part.first * width(own.field), own), factor);
    });
  }

 private:
  struct Part {
    Function<Real> f;
    Index first;
    Space real;
    Space complex;
  };

  static std::string name_of(const Listed& parts) {
    return "separable(" + list_names(parts, [](const auto& part) { return part.first->name(); }) +
           ")";
  }

  static Abilities joint(const Listed& parts) {
    Abilities all = with_everything;
    all.least = 0;
    for (const auto& part : parts) all = shared_by(all, part.first->abilities());
    return all;
  }

  // The sum of body(the part's function, what cuts its part from a vector, its context).
  template <class Body>
  double sum(Context context, const Body& body) const {
    double total = 0;
    for (const Part& part : parts_) {
      const Space& space = context.space.is_complex() ? part.complex : part.real;
      const auto of = [&](auto v) {
        return v.part(part.first * width(space.field), space.real_size());
      };
      total += body(*part.f, of, Context{space, context.workspace});
    }
    return total;
  }

  template <class Gauge>
  std::optional<double> largest(Gauge gauge, In x, Context context) const {
    double most = 0;
    const double unknown = sum(context, [&](auto& f, auto of, Context own) {
      const auto part = (f.*gauge)(of(x), own);
      most = std::max(most, part.value_or(0));
      return part ? 0 : 1;
    });
    return unknown > 0 ? std::nullopt : std::optional(most);
  }

  std::vector<Part> parts_;
  Index size_ = 0;
};

}  // namespace

template <class Real>
Function<Real> operator+(const Function<Real>& f, const Function<Real>& g) {
  std::string name = "(" + f->name() + " + " + g->name() + ")";
  const bool in_order = g->abilities().curvature.has_value();
  return defined<Sum, Real>(in_order ? f : g, in_order ? g : f, std::move(name));
}

template <class Real>
Function<Real> functions::separable(const std::vector<std::pair<Function<Real>, Shape>>& parts) {
  require(!parts.empty(), "the list of parts is empty");
  return defined<Separable, Real>(parts);
}

template Function<float> operator+(const Function<float>&, const Function<float>&);
template Function<double> operator+(const Function<double>&, const Function<double>&);
ELLONE_INSTANTIATE(functions::separable);

}  // namespace ellone

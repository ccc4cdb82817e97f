// Functions of the singular values or of the eigenvalues. Each prox keeps the vectors, and changes
// the values as the prox of the same function of a vector would.
#include <numeric>

#include "functions/norm.hpp"
#include "linalg/short_side.hpp"

namespace ellone {
namespace {

using Kind = Decomposition::Kind;

// How a function's argument is a matrix.
class MatrixReader {
 public:
  MatrixReader(const std::optional<Shape>& shape, Kind kind) : shape_(shape), kind_(kind) {
    require(!shape || shape->rank() == 2, "shape must have two axes, but is {}",
            to_string(shape.value_or(Shape(1))));
  }

  const std::optional<Shape>& shape() const { return shape_; }

  void check(std::string_view function, const Space& space) const {
    const auto [rows, columns, field, kind] = layout(space);
    require(shape_ || rows * columns == space.size(),
            "{} needs a matrix, but its argument has shape {}; give it a shape", function,
            to_string(space.shape));
    require(conforms({rows, columns}, space.shape),
            "{} takes shape {}, but its argument has shape {}", function,
            to_string(Shape(rows, columns)), to_string(space.shape));
    require(kind == Kind::singular || rows == columns, "{} needs a square matrix, not shape {}",
            function, to_string(Shape(rows, columns)));
  }

  // A flat vector can only stand for a square matrix where nothing else would do.
  Decomposition::Layout layout(const Space& space) const {
    const Shape& shape = shape_ ? *shape_ : space.shape;
    if (shape.rank() == 2) return {shape[0], shape[1], space.field, kind_};
    const Index side = kind_ == Kind::eigen ? std::lround(std::sqrt(space.size())) : 0;
    return {side, side, space.field, kind_};
  }

  // measure(the values of x)
  template <class Real, class Measure>
  double read(View<const Real> x, Context context, const Measure& measure) const {
    return measure(Decomposition(x, layout(context.space), false, context.workspace).values());
  }

  // out = x with its values changed in place by `change`.
  template <class Real, class Change>
  void rewrite(View<const Real> x, View<Real> out, Context context, const Change& change) const {
    Decomposition parts(x, layout(context.space), true, context.workspace);
    change(parts.values());
    parts.rebuild(out);
  }

  // What use(the short side of x) gives, or nothing if that does not suit.
  template <class Real, class Use>
  auto by_short_side(View<const Real> x, bool with_vectors, Context context, const Use& use) const {
    const Decomposition::Layout matrix = layout(context.space);
    using Found = std::invoke_result_t<Use, ShortSide>;
    return ShortSide::suits(matrix) ? use(ShortSide(x, matrix, with_vectors, context.workspace))
                                    : Found{};
  }

  // out += the skew part of x
  template <class Real>
  void add_skew(View<const Real> x, View<Real> out, Context context) const {
    const auto skew = scratch_like(x, context);
    hermitian_part<Real>(x, layout(context.space).rows, context.space.field, -1, skew);
    math_of<Real>(context).add(out, 1, skew);
  }

  template <class Real>
  bool is_hermitian(View<const Real> x, Context context) const {
    const auto math = math_of<Real>(context);
    const auto skew = scratch_like(x, context);
    hermitian_part<Real>(x, layout(context.space).rows, context.space.field, -1, skew);
    return math.norm(skew) <= set_tolerance<Real> * math.norm(x);
  }

 private:
  std::optional<Shape> shape_;
  Kind kind_;
};

double sum_of(View<double> values) { return std::accumulate(values.begin(), values.end(), 0.0); }
double first_of(View<double> values) { return values[0]; }

template <class Real>
double nuclear_norm(const MatrixReader& matrix, View<const Real> x, Context context) {
  const auto sum = matrix.by_short_side(
      x, true, context, [](const ShortSide& side) { return side.sum(epsilon<Real>); });
  return sum ? *sum : matrix.read(x, context, sum_of);
}

template <class Real>
double spectral_norm(const MatrixReader& matrix, View<const Real> x, Context context) {
  const auto largest =
      matrix.by_short_side(x, false, context, [](const ShortSide& side) { return side.largest(); });
  return largest ? *largest : matrix.read(x, context, first_of);
}

template <class Real>
class Nuclear final : public Norm<Real> {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  explicit Nuclear(const std::optional<Shape>& shape)
      : Norm<Real>("nuclear"), matrix_(shape, Kind::singular) {}

  const std::optional<Shape>* nuclear_shape() const override { return &matrix_.shape(); }
  void check(const Space& space) const override { matrix_.check("nuclear", space); }
  double value(In x, Context c) const override { return nuclear_norm(matrix_, x, c); }
  double polar(In g, Context c) const override { return spectral_norm(matrix_, g, c); }

  bool add_cones(ConeStatement& cones, const Argument& w, double factor) const override {
    return cones.add_nuclear(w, matrix_.layout(w.space).rows, factor);
  }

  void prox(In u, double t, Out x, Context c) const override { threshold(u, t, false, x, c); }
  void project(In u, double radius, Out g, Context c) const override {
    threshold(u, radius, true, g, c);
  }

 private:
  void threshold(In u, double t, bool clips, Out out, Context context) const {
    if (matrix_.by_short_side(u, true, context,
                              [&](const ShortSide& side) { return side.threshold(t, clips, out); }))
      return;
    matrix_.rewrite(u, out, context, [&](View<double> values) {
      for (double& s : values) s = clips ? std::min(s, t) : std::max(s - t, 0.0);
    });
  }

  MatrixReader matrix_;
};

template <class Real>
class Spectral final : public Norm<Real> {
 public:
  using In = View<const Real>;

  explicit Spectral(const std::optional<Shape>& shape)
      : Norm<Real>("spectral"), matrix_(shape, Kind::singular) {}

  std::optional<Function<Real>> dual() const override {
    return functions::nuclear<Real>(matrix_.shape());
  }
  void check(const Space& space) const override { matrix_.check("spectral", space); }
  double value(In x, Context c) const override { return spectral_norm(matrix_, x, c); }
  double polar(In g, Context c) const override { return nuclear_norm(matrix_, g, c); }
  bool add_cones(ConeStatement& cones, const Argument& w, double factor) const override {
    const Scalar t = cones.new_variable();
    cones.add_cost(factor * t);
    return cones.keep_spectral_below(w, matrix_.layout(w.space).rows, t);
  }

  void project(In u, double radius, View<Real> g, Context context) const override {
    matrix_.rewrite(u, g, context, [&](View<double> values) {
      if (sum_of(values) > radius) project_on_simplex(values, radius);
    });
  }

 private:
  MatrixReader matrix_;
};

// weight trace(X) on the semidefinite cone. Its conjugate is 0 where no eigenvalue of the Hermitian
// part is above the weight.
template <class Real>
class Trace final : public ConvexFunction<Real>, public HasCones {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  Trace(const char* name, const std::optional<Shape>& shape, double weight)
      : ConvexFunction<Real>(name, with_prox), matrix_(shape, Kind::eigen), weight_(weight) {}

  void check(const Space& space) const override { matrix_.check(this->name(), space); }

  double value(In x, Context context) const override {
    if (!matrix_.is_hermitian(x, context)) return infinity;
    return matrix_.read(x, context, [&](View<double> values) {
      return weight_ * sum_of(values) + indicator(-values[0] <= noise(x, context));
    });
  }

  void prox(In u, double t, Out x, Context context) const override {
    matrix_.rewrite(u, x, context, [&](View<double> values) {
      for (double& value : values) value = std::max(value - t * weight_, 0.0);
    });
  }

  double conjugate(In g, Context context) const override {
    return indicator(largest(g, context) <= weight_ + noise(g, context));
  }

  void conjugate_prox(In u, double /*t*/, Out g, Context context) const override {
    matrix_.rewrite(u, g, context, [&](View<double> values) {
      for (double& value : values) value = std::min(value, weight_);
    });
    matrix_.add_skew(u, g, context);
  }

  std::optional<double> conjugate_gauge(In g, Context context) const override {
    if (weight_ == 0) return {};
    return std::max(0.0, largest(g, context)) / weight_;
  }

  bool add_cones(ConeStatement& cones, const Argument& w, double factor) const override {
    const Index side = matrix_.layout(w.space).rows;
    for (Index i = 0; i < side; ++i)
      cones.add_cost(factor * weight_ * w[i * (side + 1) * width(w.space.field)]);
    return cones.keep_semidefinite(w, side);
  }

 private:
  static double noise(In x, Context context) {
    return set_tolerance<Real> * math_of<Real>(context).norm(x);
  }
  double largest(In g, Context context) const {
    return matrix_.read(g, context, [](View<double> values) { return values[values.size() - 1]; });
  }

  MatrixReader matrix_;
  double weight_;
};

template <class Real>
class LogDet final : public ConvexFunction<Real> {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  explicit LogDet(const std::optional<Shape>& shape)
      : ConvexFunction<Real>("log_det", with_everything), matrix_(shape, Kind::eigen) {}

  void check(const Space& space) const override { matrix_.check("log_det", space); }

  double value(In x, Context context) const override {
    return matrix_.read(x, context, [](View<double> values) { return barrier(values, 1); });
  }

  double gradient(In x, Out g, Context context) const override {
    double at_x = 0;
    matrix_.rewrite(x, g, context, [&](View<double> values) {
      at_x = barrier(values, 1);
      for (double& value : values) value = -1 / value;
    });
    return at_x;
  }

  void prox(In u, double t, Out x, Context context) const override {
    matrix_.rewrite(u, x, context, [&](View<double> values) {
      for (double& value : values) value = positive_root(value, t);
    });
    matrix_.add_skew(u, x, context);
  }

  // -n - log det(-G), on Hermitian G.
  double conjugate(In g, Context context) const override {
    if (!matrix_.is_hermitian(g, context)) return infinity;
    return matrix_.read(g, context, [](View<double> values) {
      return barrier(values, -1) - static_cast<double>(values.size());
    });
  }

 private:
  static double barrier(View<double> values, double sign) {
    double sum = 0;
    for (const double value : values) sum -= sign * value > 0 ? std::log(sign * value) : -infinity;
    return sum;
  }

  MatrixReader matrix_;
};

}  // namespace

namespace functions {

template <class Real>
Function<Real> nuclear(const MatrixShape& shape) {
  return defined<Nuclear, Real>(shape);
}

template <class Real>
Function<Real> spectral(const MatrixShape& shape) {
  return defined<Spectral, Real>(shape);
}

template <class Real>
Function<Real> nuclear_ball(double radius, const MatrixShape& shape) {
  return ball_of(spectral<Real>(shape), radius, "nuclear_ball");
}

template <class Real>
Function<Real> spectral_ball(double radius, const MatrixShape& shape) {
  return ball_of(functions::nuclear<Real>(shape), radius, "spectral_ball");
}

template <class Real>
Function<Real> trace(const MatrixShape& shape) {
  return defined<Trace, Real>("trace", shape, 1);
}

template <class Real>
Function<Real> semidefinite(const MatrixShape& shape) {
  return defined<Trace, Real>("semidefinite", shape, 0);
}

template <class Real>
Function<Real> log_det(const MatrixShape& shape) {
  return defined<LogDet, Real>(shape);
}

ELLONE_INSTANTIATE(nuclear);
ELLONE_INSTANTIATE(spectral);
ELLONE_INSTANTIATE(nuclear_ball);
ELLONE_INSTANTIATE(spectral_ball);
ELLONE_INSTANTIATE(trace);
ELLONE_INSTANTIATE(semidefinite);
ELLONE_INSTANTIATE(log_det);

}  // namespace functions
}  // namespace ellone

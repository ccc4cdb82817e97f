// Functions that hold an operator: the affine set, and the quadratic form.
#include "functions/cone_statement.hpp"
#include "linalg/conjugate_gradients.hpp"
#include "linalg/sparse_factor.hpp"
#include "operators/data.hpp"
#include "operators/dense_matrix.hpp"
#include "operators/probes.hpp"
#include "operators/real_columns.hpp"

namespace ellone {
namespace {

// Rows for M w + constant(the row).
void add_products(ConeStatement& cones, Cone::Kind kind, const SparseMatrix& M, const Argument& w,
                  const std::function<double(Index)>& constant) {
  std::vector<std::vector<Scalar>> rows(M.rows());
  for_entries(M, [&](Index i, Index j, double value) { rows[i].push_back(value * w[j]); });
  for (Index i = 0; i < M.rows(); ++i) {
    rows[i].push_back({constant(i)});
    cones.add_row(kind, rows[i]);
  }
}

// An R with Rᵀ R = P, if P is semidefinite but for rounding errors of its diagonal.
std::optional<SparseMatrix> root_of(const SparseMatrix& P) {
  const Eigen::VectorXd diagonal = P.diagonal();
  bool is_possible = true;
  for_entries(P, [&](Index i, Index, double) { is_possible = is_possible && diagonal[i] > 0; });
  if (!is_possible) return {};
  const auto [pattern, values] = SparseFactor::lower_triangle(P);
  const auto factor = SparseFactor::of(pattern, std::vector<signed char>(P.rows(), 1));
  for (const double roundings : {4, 64, 1024}) {
    Eigen::VectorXd raised = diagonal * (1 + roundings * epsilon<double>);
    for (double& entry : raised) entry = entry == 0 ? 1 : entry;  // of an empty row
    if (!factor || !factor->factorise(raised, values)) continue;
    SparseMatrix R = factor->root();
    R.prune([&](Index, Index j, double) { return diagonal[j] > 0; });
    return R;
  }
  return {};
}

// An operator in the field of whatever it meets.
template <class Real>
class EitherField {
 public:
  explicit EitherField(const Operator<Real>& A)
      : real_(on_real(A)), complex_(A.domain().field == A.range().field ? on_complex(A) : A) {}

  const Operator<Real>& in(Context context) const {
    return context.space.is_complex() ? complex_ : real_;
  }

  void check(std::string_view function, const Space& space) const {
    require(conforms(space.shape, real_.domain().shape),
            "the operator of {} takes shape {}, but its argument has shape {}", function,
            to_string(real_.domain().shape), to_string(space.shape));
    require(!space.is_complex() || complex_.domain().is_complex(),
            "the operator of {} takes real numbers, but its argument is complex", function);
  }

 private:
  Operator<Real> real_;
  Operator<Real> complex_;
};

// A x = b. With G the pseudo-inverse of A Aᴴ, the projection is u + Aᴴ G (b - A u).
template <class Real>
class Affine final : public ConvexFunction<Real>, public HasCones {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  Affine(const Operator<Real>& A, const Values& b)
      : ConvexFunction<Real>("affine", {.prox = true,
                                        .conjugate = true,
                                        .complex = A.domain().is_complex(),
                                        .opaque = A.structure().opaque}),
        A_(A),
        b_(b, "b"),
        range_{{A.range().shape, Field::real}, {A.range().shape, Field::complex}} {
    require_count("affine", "entries in b", b.size(), A.range());
    Workspace workspace;
    const Probe found = probe(A, A.structure().opaque, workspace);
    norm_ = found.norm;
    if (!found.tight) {
      require(can_write_out(A),
              "A is too large for affine, and no tight frame; give conic the constraint instead");
      const LeftSvd svd(write_out(A, workspace), std::numeric_limits<Real>::epsilon());
      root_ = svd.U * svd.s.cwiseInverse().asDiagonal();
      norm_ = svd.s.size() > 0 ? svd.s[0] : 0;
    }
    const Context context = {A.domain(), workspace};
    std::vector<Real> origin(A.domain().real_size());
    std::vector<Real> nearest(origin.size());
    Affine::prox(origin, 1, nearest, context);
    require(Affine::value(nearest, context) == 0, "affine: no x has A x = b");
  }

  void check(const Space& space) const override { A_.check("affine", space); }

  double value(In x, Context context) const override {
    const auto math = math_of<Real>(context);
    const auto r = context.workspace.borrow<Real>(A_.in(context).range().real_size());
    excess(x, 1, r, context);
    return indicator(math.norm(r) <= 4 * set_tolerance<Real> * norm_ * math.norm(x));
  }

  void prox(In u, double /*t*/, Out x, Context context) const override {
    project(u, 1, x, context);
  }

  // Finite on the range of Aᴴ, where any x of the set gives the same <g, x>.
  double conjugate(In g, Context context) const override {
    const auto math = math_of<Real>(context);
    const auto x = scratch_like(g, context);
    project(g, 0, x, context);
    if (math.norm(x) > set_tolerance<Real> * math.norm(g)) return infinity;
    math.zero(x);
    project(x, 1, x, context);
    return math.dot(g, x);
  }

  bool add_cones(ConeStatement& cones, const Argument& w, double /*factor*/) const override {
    const Operator<Real>& A = A_.in(cones.context(w));
    const auto columns = RealColumns::of(A);
    const Context context = {A.range(), cones.context(w).workspace};
    const auto offset = [&](Index i) { return -b_.at(i, context); };
    if (columns) add_products(cones, Cone::Kind::equality, columns->matrix(), w, offset);
    return columns.has_value();
  }

 private:
  // r = A x - share b
  void excess(In x, double share, Out r, Context context) const {
    const Operator<Real>& A = A_.in(context);
    A.apply(x, r, context.workspace);
    b_.add(r, r, -share, {range_[A.range().is_complex() ? 1 : 0], context.workspace});
  }

  // On A x = share b. A second round takes away the rounding errors of the first.
  void project(In u, double share, Out x, Context context) const {
    const auto math = math_of<Real>(context);
    const auto r = context.workspace.borrow<Real>(A_.in(context).range().real_size());
    const auto move = scratch_like(u, context);
    math.copy(x, u);
    for (int round = 0; round < 2 && norm_ > 0; ++round) {
      excess(x, share, r, context);
      root_.size() == 0 ? math.scale(r, 1 / (norm_ * norm_), r) : solve(r, context.workspace);
      A_.in(context).adjoint(r, move, context.workspace);
      math.add(x, -1, move);
    }
  }

  // r = G r. The G of a real A acts on the real and the imaginary parts.
  void solve(Out r, Workspace& workspace) const {
    const auto scratch = workspace.borrow<double>(root_.rows() + root_.cols());
    Eigen::Map<Eigen::VectorXd> v(scratch.data(), root_.rows());
    Eigen::Map<Eigen::VectorXd> c(scratch.data() + root_.rows(), root_.cols());
    const Index parts = r.size() / root_.rows();
    for (Index part = 0; part < parts; ++part) {
      for (Index i = 0; i < v.size(); ++i) v[i] = r[i * parts + part];
      c.noalias() = root_.transpose() * v;
      v.noalias() = root_ * c;
      for (Index i = 0; i < v.size(); ++i) r[i * parts + part] = static_cast<Real>(v[i]);
    }
  }

  EitherField<Real> A_;
  Constant<Real> b_;
  Space range_[2];
  Eigen::MatrixXd root_;  // G = root rootᵀ; empty for a tight frame
  double norm_;
};

// <x, P x> / 2
template <class Real>
class QuadraticForm final : public ConvexFunction<Real>, public HasCones {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  // A P that is not symmetric or not semidefinite shows in the test of an opaque gradient.
  explicit QuadraticForm(const Operator<Real>& P)
      : ConvexFunction<Real>("quadratic",
                             {.gradient = true, .prox = true, .complex = P.domain().is_complex()}),
        P_(P) {
    require(P.domain().real_size() == P.range().real_size(), "P must be square, but maps {} to {}",
            to_string(P.domain().shape), to_string(P.range().shape));
    Workspace workspace;
    require(is_self_adjoint(P, workspace), "P must be symmetric or Hermitian");
    norm_ = probe(P, false, workspace).norm;
  }

  void check(const Space& space) const override { P_.check("quadratic", space); }

  double value(In x, Context c) const override { return gradient(x, scratch_like(x, c), c); }

  double gradient(In x, Out g, Context context) const override {
    P_.in(context).apply(x, g, context.workspace);
    return math_of<Real>(context).dot(x, g) / 2;
  }

  // Conjugate gradients on (I + t P) x = u. A proof may ask for any t and u, so the matrix is
  // divided by 1 + t |P| and u by its largest entry, and no product overflows.
  void prox(In u, double t, Out x, Context context) const override {
    const auto math = math_of<Real>(context);
    const auto r = scratch_like(u, context);
    const auto direction = scratch_like(u, context);
    const auto product = scratch_like(u, context);
    math.zero(x);
    double size = std::numeric_limits<Real>::min();
    for (const Real entry : u) size = std::max<double>(size, std::abs(entry));
    const double shrink = 1 / (1 + t * norm_);
    math.scale(r, 1 / size, u);
    const double goal = math.dot(r, r) * std::pow(std::numeric_limits<Real>::epsilon(), 2);
    const Index most_steps = 100 + 10 * u.size();  // rounding delays the end beyond n steps
    const auto is_done = [&](Index steps, double squares) {
      return !(squares > goal) || steps >= most_steps;
    };
    const auto curvature = [&] {
      const double bend = 2 * gradient(direction, product, context);
      const double stride = math.dot(direction, direction);
      if (bend < -2 * set_tolerance<Real> * norm_ * stride) {
        reject(
            "P must be semidefinite, but has an eigenvalue of {:.1e} or less; if that is from "
            "rounding, add a multiple of the identity",
            bend / stride);
      }
      if (bend <= 0) math.zero(product);
      math.combine(product, shrink, direction, t * shrink, product);
      return math.dot(direction, product);
    };
    conjugate_gradients(math, r, direction, is_done, curvature, [&](double length) {
      math.add(x, length * shrink, direction);
      math.add(r, -length, product);
    });
    math.scale(x, size, x);
  }

  bool add_cones(ConeStatement& cones, const Argument& w, double factor) const override {
    const auto columns = RealColumns::of(P_.in(cones.context(w)));
    const auto R = columns ? root_of(columns->matrix()) : std::nullopt;
    const auto none = [](Index) { return 0.0; };
    if (R) add_products(cones, Cone::Kind::squares, *R, w.times(std::sqrt(factor)), none);
    return R.has_value();
  }

 private:
  EitherField<Real> P_;
  double norm_;
};

}  // namespace

template <class Real>
Function<Real> functions::affine(const Operator<Real>& A, const Values& b) {
  return defined<Affine, Real>(with_fields(A, b.field, false), b);
}

template <class Real>
Function<Real> functions::quadratic(const Operator<Real>& P, const Values& q) {
  return renamed(defined<QuadraticForm, Real>(P) + linear<Real>(q), "quadratic");
}

ELLONE_INSTANTIATE(functions::affine);
ELLONE_INSTANTIATE(functions::quadratic);

}  // namespace ellone

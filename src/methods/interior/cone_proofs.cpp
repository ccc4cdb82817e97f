#include "methods/interior/cone_proofs.hpp"

#include "core/median.hpp"

namespace ellone {
namespace {

// An equation holds if each entry is within this many rounding errors of its terms.
constexpr double equation_roundings = 64;
// Restoring goes on for this many passes, while each leaves no more than this share.
constexpr int most_passes = 16;
constexpr double poorest_pass = 0.5;
// A row is far from binding if the root of its slack over its multiplier is above this.
constexpr double idle_scaling = 300;
// Along a ray the objective falls by at least this share of its terms, and by far more than the
// rounding errors of the rows could be worth.
constexpr double least_descent = 1e-8;

}  // namespace

ConeProofs::ConeProofs(const ConeProgram& whole, const NewtonSystem& system,
                       const ConeScaling& scaling)
    : whole_(whole), system_(system), scaling_(scaling) {
  std::vector<Index> piece_of;
  for (const Cone& cone : whole.cones) {
    const bool is_by_rows = cone.kind == Cone::Kind::nonnegative;
    for (Index i = 0; i < cone.size; ++i) {
      if (i == 0 || is_by_rows)
        pieces_.push_back({cone.kind, cone.first + i, is_by_rows ? 1 : cone.size});
      piece_of.push_back(std::ssize(pieces_) - 1);
    }
  }
  Triplets squares;
  for_entries(whole.G,
              [&](Index i, Index j, double value) { squares.add(piece_of[i], j, value * value); });
  lengths_ = squares.matrix(std::ssize(pieces_), whole.G.cols());
  lengths_.coeffs() = lengths_.coeffs().sqrt();
}

// The size of the terms of each entry of Gᵀ z + c.
auto ConeProofs::terms_of_slopes(const Vector& z) const -> Vector {
  Vector sizes(lengths_.rows());
  for (Index k = 0; k < sizes.size(); ++k) sizes[k] = pieces_[k].of(z).norm();
  return whole_.c.cwiseAbs() + lengths_.transpose() * sizes;
}

// Where the optimal x can move without end, some multipliers must be exactly 0, and the metric of
// the barrier makes it dear to take them there.
void ConeProofs::offer_dual(Vector z, const Vector& x) {
  if (is_restored(z, x) || !whole_.is_equilibrated) return;
  bool has_changed = false;
  for (const Cone& cone : system_.reduced().cones) {
    for (Index i = cone.first; i < cone.first + cone.size; ++i) {
      if (cone.kind != Cone::Kind::nonnegative || scaling_.w()[i] < idle_scaling) continue;
      z[i] = 0;
      has_changed = true;
    }
  }
  if (has_changed) is_restored(z, x);
}

bool ConeProofs::is_restored(Vector z, const Vector& x) {
  const ConeProgram& program = system_.reduced();
  Vector full, defect, terms;
  double roundings = infinity;
  for (int pass = 0; pass < most_passes && roundings > equation_roundings; ++pass) {
    const Vector rest = program.G.transpose() * z + program.c;
    z += scaling_.apply(ConeScaling::Map::inverse, system_.solve(-rest, Vector::Zero(z.size())).z);
    if (!z.allFinite()) return false;
    scaling_.move_into_cones(z);
    full = system_.restore_z(z);
    defect = (whole_.G.transpose() * full + whole_.c).cwiseAbs();
    terms = terms_of_slopes(full);
    // All the terms of a column without a cost may tend to 0.
    const double typical = whole_.is_equilibrated ? median_of({terms.begin(), terms.end()}) : 0;
    const double before = std::exchange(
        roundings,
        (defect.array() /
         (terms.array() + typical * (whole_.c.array() == 0).cast<double>() + tiny_square))
                .maxCoeff() /
            epsilon<double>);
    if (pass > 1 && !(roundings < poorest_pass * before)) break;
  }
  if (!(roundings <= equation_roundings)) return false;

  double squares = 0;
  for (const Cone& cone : whole_.cones)
    squares += cone.kind == Cone::Kind::squares ? cone.of(full).squaredNorm() / 2 : 0;
  const Vector reach = system_.restore_x(x).cwiseAbs();
  const double rounded = terms.dot(reach) + whole_.h.cwiseAbs().dot(full.cwiseAbs()) + squares +
                         std::abs(whole_.constant);
  const double bound = whole_.constant - whole_.h.dot(full) - squares - defect.dot(reach) -
                       4 * epsilon<double> * rounded;
  if (bound > bound_) std::tie(bound_, dual_) = std::pair(bound, std::move(full));
  return true;
}

bool ConeProofs::offer_ray(Vector x, Vector s) {
  const ConeProgram& program = system_.reduced();
  const SparseMatrix& G = program.G;
  const Vector row_sums = G.cwiseAbs() * Vector::Ones(G.cols());
  const auto is_descent = [&] {
    const double largest = x.lpNorm<Eigen::Infinity>();
    return -program.c.dot(x) > least_descent * largest * program.c.lpNorm<Eigen::Infinity>();
  };
  double roundings = infinity;
  for (int pass = 0; pass < most_passes && roundings > equation_roundings && is_descent(); ++pass) {
    for (const Cone& cone : program.cones) {
      if (!cone.is_proper()) cone.of(s).setZero();
    }
    const Vector rest = scaling_.apply(ConeScaling::Map::inverse_transposed, s + G * x);
    x -= system_.solve(Vector::Zero(x.size()), rest).x;
    if (!x.allFinite()) return false;
    const Vector image = -(G * x);
    scaling_.move_into_cones(s = image);
    Vector broken = s - image;
    for (const Cone& cone : program.cones) {
      if (!cone.is_proper()) cone.of(broken) = cone.of(image);
    }
    const double noise = epsilon<double> * x.lpNorm<Eigen::Infinity>();
    const double before = std::exchange(
        roundings, (broken.array().abs() / row_sums.array().max(1)).maxCoeff() / noise);
    if (pass > 1 && !(roundings < poorest_pass * before)) break;
  }
  if (!(roundings <= equation_roundings) || !is_descent()) return false;
  ray_ = system_.restore_x(x) - system_.restore_x(Vector::Zero(x.size()));
  return true;
}

}  // namespace ellone

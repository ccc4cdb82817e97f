#include "methods/interior/cone_scaling.hpp"

#include <numbers>

#include "core/parallel.hpp"
#include "linalg/factorisations.hpp"
#include "linalg/lapack.hpp"

namespace ellone {
namespace {

using Stretch = Eigen::Ref<Eigen::VectorXd>;
using ConstStretch = Eigen::Ref<const Eigen::VectorXd>;

Eigen::MatrixXd unpacked(const ConstStretch& v) {
  const Index side = Cone{.size = v.size()}.side();
  Eigen::MatrixXd M(side, side);
  for (Index j = 0, k = 0; j < side; ++j) {
    for (Index i = j; i < side; ++i)
      M(i, j) = M(j, i) = v[k++] / (i == j ? 1 : std::numbers::sqrt2);
  }
  return M;
}

// Of its symmetric part.
Eigen::VectorXd packed(const Eigen::MatrixXd& M) {
  Eigen::VectorXd v(M.rows() * (M.rows() + 1) / 2);
  for (Index j = 0, k = 0; j < M.rows(); ++j) {
    for (Index i = j; i < M.rows(); ++i)
      v[k++] = i == j ? M(i, i) : (M(i, j) + M(j, i)) / std::numbers::sqrt2;
  }
  return v;
}

// A B of square matrices, each transposed if its letter is "T".
Eigen::MatrixXd times(const char* first, const Eigen::MatrixXd& A, const char* second,
                      const Eigen::MatrixXd& B) {
  const int n = static_cast<int>(A.rows());
  const double one = 1, zero = 0;
  Eigen::MatrixXd C(n, n);
  const SerialScope serial;
  dgemm_(first, second, &n, &n, &n, &one, A.data(), &n, B.data(), &n, &zero, C.data(), &n, 1, 1);
  return C;
}

View<double> entries_of(Eigen::MatrixXd& M) { return {M.data(), M.size()}; }

// sqrt(v_0^2 - |the others|^2), or 0 outside the cone.
double hyperbolic_length(const ConstStretch& v) {
  const double rest = v.tail(v.size() - 1).norm();
  return v[0] > rest ? std::sqrt(v[0] - rest) * std::sqrt(v[0] + rest) : 0;
}

// v = H(w) v, or with a sign of -1 its inverse. w has a hyperbolic length of 1.
void rotate_hyperbolically(const ConstStretch& w, double sign, Stretch v) {
  const Index rest = v.size() - 1;
  const double along = sign * w.tail(rest).dot(v.tail(rest));
  v.tail(rest) += sign * (v[0] + along / (1 + w[0])) * w.tail(rest);
  v[0] = w[0] * v[0] + along;
}

}  // namespace

Eigen::VectorXd congruent(const Eigen::MatrixXd& T, const Eigen::VectorXd& V) {
  return packed(times("T", T, "N", times("N", unpacked(V), "N", T)));
}

ConeScaling::ConeScaling(const std::vector<Cone>& cones, Index rows, Workspace& workspace)
    : identity_(Vector::Zero(rows)), w_(identity_), lambda_(identity_), workspace_(workspace) {
  for (const Cone& cone : cones) {
    if (!cone.is_proper()) continue;
    parts_.push_back({cone});
    identity_[cone.first] = 1;
    if (cone.kind == Cone::Kind::nonnegative) cone.of(identity_).setOnes();
    if (const Index side = cone.side(); cone.kind == Cone::Kind::semidefinite)
      cone.of(identity_) = packed(Eigen::MatrixXd::Identity(side, side));
  }
}

bool ConeScaling::update(const Vector& s, const Vector& z) {
  for (Part& part : parts_) {
    if (const Cone& cone = part.cone; cone.kind == Cone::Kind::nonnegative) {
      if (!(cone.of(s).minCoeff() > 0 && cone.of(z).minCoeff() > 0)) return false;
      cone.of(w_) = cone.of(s).cwiseQuotient(cone.of(z)).cwiseSqrt();
      cone.of(lambda_) = cone.of(w_).cwiseProduct(cone.of(z));
      continue;
    }
    const bool is_matrix = part.cone.kind == Cone::Kind::semidefinite;
    if (!(is_matrix ? update_semidefinite(part, s, z) : update_second_order(part, s, z)))
      return false;
  }
  return lambda_.allFinite();
}

bool ConeScaling::update_second_order(Part& part, const Vector& s, const Vector& z) {
  const Cone& cone = part.cone;
  const double s_length = hyperbolic_length(cone.of(s)), z_length = hyperbolic_length(cone.of(z));
  if (!(s_length > 0 && z_length > 0)) return false;
  const auto unit_s = cone.of(s) / s_length, unit_z = cone.of(z) / z_length;
  const double gamma = std::sqrt((1 + unit_s.dot(unit_z)) / 2);
  cone.of(w_) = (unit_s - unit_z) / (2 * gamma);
  w_[cone.first] = (unit_s[0] + unit_z[0]) / (2 * gamma);
  part.eta = std::sqrt(s_length / z_length);
  cone.of(lambda_) = ((gamma + unit_z[0]) * unit_s + (gamma + unit_s[0]) * unit_z) /
                     (unit_s[0] + unit_z[0] + 2 * gamma);
  lambda_[cone.first] = gamma;
  cone.of(lambda_) *= std::sqrt(s_length * z_length);
  return true;
}

// With S = L Lᵀ, Z = M Mᵀ and Mᵀ L = U Λ Vᵀ: R = L V / sqrt(Λ), and R⁻¹ = (M U / sqrt(Λ))ᵀ.
bool ConeScaling::update_semidefinite(Part& part, const Vector& s, const Vector& z) {
  Eigen::MatrixXd L = unpacked(part.cone.of(s)), M = unpacked(part.cone.of(z));
  const Index side = L.rows();
  for (Eigen::MatrixXd* factor : {&L, &M}) {
    if (!factor->allFinite() || !cholesky_in_place(factor->data(), side, side)) return false;
    for (Index j = 1; j < side; ++j) factor->col(j).head(j).setZero();
  }
  Eigen::MatrixXd both = times("T", M, "N", L), U(side, side), Vt(side, side);
  part.eigenvalues.resize(side);
  thin_svd(entries_of(both), side, side, Field::real, part.eigenvalues, entries_of(U),
           entries_of(Vt), workspace_);
  part.R = times("N", L, "T", Vt);
  part.R_inverse = times("T", U, "T", M);
  both.setZero();
  for (Index k = 0; k < side; ++k) {
    part.R.col(k) /= std::sqrt(part.eigenvalues[k]);
    part.R_inverse.row(k) /= std::sqrt(part.eigenvalues[k]);
    both(k, k) = part.eigenvalues[k];
  }
  part.cone.of(lambda_) = packed(both);
  return part.eigenvalues[side - 1] > 0;
}

Eigen::MatrixXd ConeScaling::metric(std::size_t part, bool is_inverse) const {
  const Part& own = parts_[part];
  return is_inverse ? times("T", own.R_inverse, "N", own.R_inverse) : times("N", own.R, "T", own.R);
}

void ConeScaling::apply(Map map, const Part& part, Stretch own) const {
  const bool is_inverse = map == Map::inverse || map == Map::inverse_transposed;
  const auto w = part.cone.of(w_);
  if (part.cone.kind == Cone::Kind::nonnegative) {
    is_inverse ? own.array() /= w.array() : own.array() *= w.array();
  } else if ((own.array() == 0).all()) {
    return;
  } else if (part.cone.kind == Cone::Kind::second_order) {
    rotate_hyperbolically(w, is_inverse ? -1 : 1, own);
    own *= is_inverse ? 1 / part.eta : part.eta;
  } else {
    const Eigen::MatrixXd& R = is_inverse ? part.R_inverse : part.R;
    own = map == Map::plain || map == Map::inverse
              ? congruent(R, own)
              : packed(times("N", R, "N", times("N", unpacked(own), "T", R)));
  }
}

auto ConeScaling::apply(Map map, Vector v) const -> Vector {
  for (const Part& part : parts_) apply(map, part, part.cone.of(v));
  return v;
}

auto ConeScaling::apply_to_vectors(Map map, Vector v) const -> Vector {
  for (const Part& part : parts_) {
    if (part.cone.kind != Cone::Kind::semidefinite) apply(map, part, part.cone.of(v));
  }
  return v;
}

auto ConeScaling::product(const Vector& u, const Vector& v) const -> Vector {
  Vector out = Vector::Zero(u.size());
  for (const Part& part : parts_) {
    const Cone& cone = part.cone;
    if (cone.kind == Cone::Kind::semidefinite) {
      cone.of(out) = packed(times("N", unpacked(cone.of(u)), "N", unpacked(cone.of(v))));
      continue;
    }
    if (cone.kind == Cone::Kind::nonnegative) {
      cone.of(out) = cone.of(u).cwiseProduct(cone.of(v));
      continue;
    }
    cone.of(out) = u[cone.first] * cone.of(v) + v[cone.first] * cone.of(u);
    out[cone.first] = cone.of(u).dot(cone.of(v));
  }
  return out;
}

auto ConeScaling::divide(const Vector& v) const -> Vector {
  Vector out = Vector::Zero(v.size());
  for (const Part& part : parts_) {
    const Cone& cone = part.cone;
    if (cone.kind == Cone::Kind::semidefinite) {
      const Vector& values = part.eigenvalues;
      for (Index j = 0, k = cone.first; j < values.size(); ++j) {
        for (Index i = j; i < values.size(); ++i, ++k) out[k] = 2 * v[k] / (values[i] + values[j]);
      }
      continue;
    }
    const auto own = cone.of(lambda_);
    if (cone.kind == Cone::Kind::nonnegative) {
      cone.of(out) = cone.of(v).cwiseQuotient(own);
      continue;
    }
    const Index rest = cone.size - 1;
    const double head = (own[0] * v[cone.first] - own.tail(rest).dot(cone.of(v).tail(rest))) /
                        std::pow(hyperbolic_length(own), 2);
    cone.of(out) = (cone.of(v) - head * own) / own[0];
    out[cone.first] = head;
  }
  return out;
}

// The map that takes lambda to the identity takes d to a point whose least eigenvalue is -1 / t.
double ConeScaling::longest_step(const Vector& d) const {
  if (!d.allFinite()) return 0;
  double steepest = 0;
  for (const Part& part : parts_) {
    const Cone& cone = part.cone;
    if (cone.kind == Cone::Kind::nonnegative) {
      steepest = std::max(steepest, -cone.of(d).cwiseQuotient(cone.of(lambda_)).minCoeff());
      continue;
    }
    if (cone.kind == Cone::Kind::second_order) {
      const double length = hyperbolic_length(cone.of(lambda_));
      const auto w = cone.of(lambda_).tail(cone.size - 1) / length;
      const auto rest = cone.of(d).tail(cone.size - 1);
      const double head = lambda_[cone.first] / length, along = w.dot(rest);
      const double across = (rest - (d[cone.first] - along / (1 + head)) * w).norm();
      steepest = std::max(steepest, (across - head * d[cone.first] + along) / length);
      continue;
    }
    Eigen::MatrixXd moved = unpacked(cone.of(d));
    Vector values = part.eigenvalues.cwiseSqrt();
    for (Index j = 0; j < moved.cols(); ++j) moved.col(j).array() /= values.array() * values[j];
    if (!moved.allFinite()) return 0;
    hermitian_eigen(entries_of(moved), moved.rows(), Field::real, values, {}, workspace_);
    steepest = std::max(steepest, -values[0]);
  }
  return 1 / steepest;
}

void ConeScaling::move_into_cones(Vector& v) const {
  for (const Part& part : parts_) {
    auto own = part.cone.of(v);
    if (part.cone.kind == Cone::Kind::nonnegative) {
      own = own.cwiseMax(0);
    } else if (part.cone.kind == Cone::Kind::second_order) {
      own[0] = std::max(own[0], own.tail(own.size() - 1).norm());
    } else {
      Eigen::MatrixXd V = unpacked(own);
      Vector values(V.rows());
      hermitian_eigen(entries_of(V), V.rows(), Field::real, values, {}, workspace_);
      own += std::max(0.0, -values[0]) * part.cone.of(identity_);
    }
  }
}

}  // namespace ellone

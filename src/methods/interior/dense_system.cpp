#include "methods/interior/dense_system.hpp"

namespace ellone {
namespace {

Eigen::MatrixXd rows_of(const Eigen::MatrixXd& A, const std::vector<Index>& rows) {
  Eigen::MatrixXd part(rows.size(), A.cols());
  for (Index i = 0; i < part.rows(); ++i) part.row(i) = A.row(rows[i]);
  return part;
}

void divide_columns(Eigen::MatrixXd& A, const Eigen::VectorXd& by) {
  for (Index j = 0; j < A.cols(); ++j) A.col(j) /= by[j];
}

// Ruiz's iteration, so that a heavy row cannot make the others look like rounding errors.
Eigen::MatrixXd equilibrated(Eigen::MatrixXd A) {
  constexpr int sweeps = 6;  // each halves the logarithm of the imbalance
  for (int side = 0; side < 2 * sweeps; ++side) {
    divide_columns(A, column_lengths(A).cwiseSqrt());
    A.transposeInPlace();
  }
  divide_columns(A, column_lengths(A));
  return A;
}

}  // namespace

DenseSystem::DenseSystem(const ConeProgram& whole) : whole_(whole) {
  for (const Cone& cone : whole.cones) {
    const bool is_equality = cone.kind == Cone::Kind::equality;
    if (!is_equality) reduced_.cones.push_back({cone.kind, std::ssize(others_), cone.size});
    for (Index i = 0; i < cone.size; ++i)
      (is_equality ? equalities_ : others_).push_back(cone.first + i);
  }
  eliminate_equalities();
  keep_independent_columns();
}

// With E P = Q [R₁ R₂], the first variables are R₁⁻¹ (Qᵀ f - R₂ the others).
void DenseSystem::eliminate_equalities() {
  const Eigen::MatrixXd whole = whole_.G.toDense();
  Eigen::MatrixXd E = rows_of(whole, equalities_);
  divide_columns(E, lengths_ = column_lengths(E));
  const Index rank = qr_.emplace(E).rank(), n = E.cols();
  const Eigen::VectorXd f = rows_of(whole_.h, equalities_);
  particular_ = qr_->solve(qr_->rotate(f).head(rank)).cwiseQuotient(lengths_);

  const Eigen::MatrixXd R = qr_->top_rows(rank), G = rows_of(whole, others_);
  basis_.resize(n, n - rank);
  G_.setZero(G.rows(), n - rank);
  for (Index k = 0; k < n - rank; ++k) {
    const Index free = qr_->column(rank + k);
    basis_.col(k) = -qr_->solve(R.col(free)).cwiseQuotient(lengths_);
    basis_(free, k) = 1 / lengths_[free];
    for (Index j = 0; j < n; ++j) {
      if (basis_(j, k) != 0) G_.col(k) += basis_(j, k) * G.col(j);
    }
  }
  reduced_.h = rows_of(whole_.h, others_);
  reduced_.h.noalias() -= G * particular_;
}

void DenseSystem::keep_independent_columns() {
  const PivotedQr qr(equilibrated(G_));
  Eigen::MatrixXd G(G_.rows(), qr.rank()), basis(basis_.rows(), qr.rank());
  for (Index k = 0; k < G.cols(); ++k) {
    G.col(k) = G_.col(qr.column(k));
    basis.col(k) = basis_.col(qr.column(k));
  }
  const Eigen::VectorXd lengths = column_lengths(G);
  divide_columns(G_ = std::move(G), lengths);
  divide_columns(basis_ = std::move(basis), lengths);
  reduced_.c = basis_.transpose() * whole_.c;
  reduced_.G = G_.sparseView();
  reduced_.constant = whole_.constant + whole_.c.dot(particular_);
  reduced_.least = whole_.least;
  reduced_.is_equilibrated = whole_.is_equilibrated;
}

bool DenseSystem::factorise(const ConeScaling& scaling) {
  Eigen::MatrixXd F(G_.rows(), G_.cols());
  for (Index j = 0; j < F.cols(); ++j)
    F.col(j) = scaling.apply(ConeScaling::Map::inverse_transposed, G_.col(j));
  if (F.allFinite()) step_.emplace(F);
  return F.allFinite();
}

// Each part of Qᵀ z comes without a subtraction.
auto DenseSystem::solve(const Vector& a, const Vector& b) const -> Solution {
  const Vector along = step_->solve_transposed(a, a.size());
  Vector rotated = -step_->rotate(b);
  Solution d = {.x = step_->solve(along - rotated.head(a.size()))};
  rotated.head(a.size()) = along;
  d.z = step_->rotate_back(rotated);
  return d;
}

Eigen::VectorXd DenseSystem::restore_x(const Eigen::VectorXd& x) const {
  return particular_ + basis_ * x;
}

Eigen::VectorXd DenseSystem::restore_rows(const Eigen::VectorXd& rows) const {
  Eigen::VectorXd all = Eigen::VectorXd::Zero(whole_.h.size());
  for (Index i = 0; i < rows.size(); ++i) all[others_[i]] = rows[i];
  return all;
}

Eigen::VectorXd DenseSystem::restore_z(const Eigen::VectorXd& z) const {
  Eigen::VectorXd all = restore_rows(z);
  const Index rank = qr_->rank();
  for (int pass = 0; pass < 2 && rank > 0; ++pass) {  // the second refines the first
    const Eigen::VectorXd rest = whole_.G.transpose() * all + whole_.c;
    Eigen::VectorXd y = Eigen::VectorXd::Zero(std::ssize(equalities_));
    y.head(rank) = qr_->solve_transposed(rest.cwiseQuotient(lengths_), rank);
    y = qr_->rotate_back(y);
    for (Index i = 0; i < y.size(); ++i) all[equalities_[i]] -= y[i];
  }
  return all;
}

}  // namespace ellone

// Matrices whose rows each have a few entries side by side, and weighted least squares with them.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "ellone/core/view.hpp"

namespace ellone {

// A long array is written for the first time at the cost of its page faults, which huge pages
// spare.
void make_room(Eigen::ArrayXd& v, Index size);

// The rows are in the order of their first columns. A vector that they meet has `widest` zeros
// after its end.
struct BandRows {
  using Array = Eigen::ArrayXd;
  static constexpr Index widest = 8;

  Index size() const { return std::ssize(first); }
  const double* row(Index i) const { return &values[i * width]; }

  // y = M x, and x += factor Mᵀ y.
  void apply(const Array& x, Array& y) const;
  void add_adjoint(double factor, const Array& y, Array& x) const;
  // x += |M|ᵀ |y|
  void add_term_sizes(const Array& y, Array& x) const;

  Index width = 1;
  std::vector<int> first;
  std::vector<double> values;
};

// x = Aᵀ y - Wᵀ u, summed in extended precision. A solve would magnify the rounding errors of that
// as it does no rounding error of u.
void accurate_slope(const BandRows& A, const Eigen::ArrayXd& y, const BandRows& W,
                    const Eigen::ArrayXd& u, Eigen::ArrayXd& x);

// Aᵀ A + Wᵀ diag(weights) W = Rᵀ D R, by Givens rotations without square roots (Gentleman, J. Inst.
// Math. Appl. 12, 1973). A Cholesky factor would square the condition of W, which for the second
// differences of 1e5 points is 1e10 already, and LAPACK has no banded QR factorisation.
class BandFactor {
 public:
  using Array = Eigen::ArrayXd;

  // The largest entries of A are near 1.
  void factorise(const BandRows& A, const BandRows& W, const Array& weights, Index columns);
  void solve(Array& v) const;
  double least_pivot() const;

 private:
  Index width_ = 1, columns_ = 0;
  Array rows_;  // each is 1 / D, and then R beside its diagonal
};

}  // namespace ellone

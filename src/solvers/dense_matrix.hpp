// An operator written out as a real matrix, and direct solves with it.
#pragma once

#include <Eigen/Core>

#include "solvers/problem.hpp"

namespace ellone {

// Takes min(m, n) calls.
template <class Real>
Eigen::MatrixXd write_out(const Problem<Real>& problem);

// Solves (shift I + B Bᵀ) y = f by a Cholesky factor of the smaller of B Bᵀ and Bᵀ B.
class ShiftedGram {
 public:
  ShiftedGram(Index rows, Index most_columns);

  // B is the first `columns` of these.
  Eigen::MatrixXd& storage() { return columns_; }
  // Returns the shift used, which is larger than asked for if that is lost in rounding.
  double factorise(Index columns, double shift);
  void solve_in_place(Eigen::VectorXd& f);

 private:
  Eigen::MatrixXd columns_;
  Eigen::MatrixXd factor_;
  Eigen::VectorXd coefficients_;
  Index used_ = 0;
  double shift_ = 1;
};

}  // namespace ellone

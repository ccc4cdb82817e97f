#include "solvers/dense_matrix.hpp"

#include <stdexcept>

#include "solvers/lapack.hpp"

namespace ellone {

template <class Real>
Eigen::MatrixXd write_out(const Problem<Real>& problem) {
  const bool by_columns = problem.n() <= problem.m();
  Eigen::MatrixXd matrix(problem.m(), problem.n());
  std::vector<Real> unit(std::min(problem.m(), problem.n()));
  std::vector<Real> line(std::max(problem.m(), problem.n()));
  for (Index k = 0; k < std::ssize(unit); ++k) {
    unit[k] = 1;
    by_columns ? problem.apply(unit, line) : problem.adjoint(unit, line);
    unit[k] = 0;
    for (Index i = 0; i < std::ssize(line); ++i) {
      (by_columns ? matrix(i, k) : matrix(k, i)) = line[i];
    }
  }
  return matrix;
}

template Eigen::MatrixXd write_out(const Problem<float>&);
template Eigen::MatrixXd write_out(const Problem<double>&);

ShiftedGram::ShiftedGram(Index rows, Index most_columns)
    : columns_(rows, most_columns),
      factor_(std::min(rows, most_columns), std::min(rows, most_columns)),
      coefficients_(factor_.rows()) {}

double ShiftedGram::factorise(Index columns, double shift) {
  const SerialScope serial;
  used_ = columns;
  shift_ = shift;
  if (columns == 0) return shift_;
  const bool narrow = columns < columns_.rows();
  const auto rows = static_cast<int>(columns_.rows());
  const int size = narrow ? static_cast<int>(columns) : rows;
  const int depth = narrow ? rows : static_cast<int>(columns);
  const auto stride = static_cast<int>(factor_.rows());
  const double one = 1;
  const double zero = 0;
  for (int attempt = 0; attempt < 10; ++attempt, shift_ *= 100) {
    dsyrk_("L", narrow ? "T" : "N", &size, &depth, &one, columns_.data(), &rows, &zero,
           factor_.data(), &stride, 1, 1);
    auto diagonal = factor_.diagonal().head(size);
    shift_ = std::max(shift_, 1e-15 * diagonal.maxCoeff());
    diagonal.array() += shift_;
    int info = 0;
    dpotrf_("L", &size, factor_.data(), &stride, &info, 1);
    if (info == 0) return shift_;
  }
  throw std::runtime_error("a Cholesky factorisation failed");
}

void ShiftedGram::solve_in_place(Eigen::VectorXd& f) {
  const SerialScope serial;
  const auto solve = [&](double* right_side, Index length) {
    const auto size = static_cast<int>(length);
    const auto stride = static_cast<int>(factor_.rows());
    const int one = 1;
    int info = 0;
    dpotrs_("L", &size, &one, factor_.data(), &stride, right_side, &size, &info, 1);
  };
  if (used_ >= columns_.rows()) return solve(f.data(), f.size());
  if (used_ > 0) {  // Woodbury's identity
    const auto B = columns_.leftCols(used_);
    coefficients_.head(used_).noalias() = B.transpose() * f;
    solve(coefficients_.data(), used_);
    f.noalias() -= B * coefficients_.head(used_);
  }
  f /= shift_;
}

}  // namespace ellone

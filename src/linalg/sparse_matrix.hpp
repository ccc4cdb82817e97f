#pragma once

#include <Eigen/SparseCore>

namespace ellone {

using SparseMatrix = Eigen::SparseMatrix<double>;

// visit(row, column, value) for each stored entry, by columns.
template <class Visit>
void for_entries(const SparseMatrix& M, const Visit& visit) {
  for (Eigen::Index j = 0; j < M.outerSize(); ++j) {
    for (SparseMatrix::InnerIterator entry(M, j); entry; ++entry)
      visit(entry.row(), j, entry.value());
  }
}

// The entries of a matrix in any order. Those at one place add up.
struct Triplets : std::vector<Eigen::Triplet<double>> {
  void add(Eigen::Index row, Eigen::Index column, double value) {
    if (value != 0) emplace_back(static_cast<int>(row), static_cast<int>(column), value);
  }
  SparseMatrix matrix(Eigen::Index rows, Eigen::Index columns) const;
};

// A B, and Aᵀ.
SparseMatrix product_of(const SparseMatrix& A, const SparseMatrix& B);
SparseMatrix transposed(const SparseMatrix& A);

}  // namespace ellone

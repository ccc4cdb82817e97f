#include "linalg/sparse_matrix.hpp"

namespace ellone {

SparseMatrix Triplets::matrix(Eigen::Index rows, Eigen::Index columns) const {
  SparseMatrix M(rows, columns);
  M.setFromTriplets(begin(), end());
  return M;
}

SparseMatrix product_of(const SparseMatrix& A, const SparseMatrix& B) {
  SparseMatrix product = A * B;
  product.prune([](Eigen::Index, Eigen::Index, double value) { return value != 0; });
  return product;
}

SparseMatrix transposed(const SparseMatrix& A) { return A.transpose(); }

}  // namespace ellone

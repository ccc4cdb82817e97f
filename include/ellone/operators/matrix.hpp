// Operators that own a copy of an Eigen matrix. See matrix_view.hpp to avoid the copy.
#pragma once

#include <Eigen/Core>
#include <memory>

#include "ellone/operators/matrix_view.hpp"

namespace Eigen {
template <class Scalar, int Options, class StorageIndex>
class SparseMatrix;
}

namespace ellone {

template <class Derived>
auto matrix(const Eigen::MatrixBase<Derived>& entries) {
  using Stored = Eigen::Matrix<typename Derived::Scalar, Eigen::Dynamic, Eigen::Dynamic>;
  const auto copy = std::make_shared<const Stored>(entries);
  return dense_view<typename Derived::RealScalar>(copy->rows(), copy->cols(), Order::column_major,
                                                  *copy, copy);
}

template <class Scalar, int Options, class Int>
auto matrix(const Eigen::SparseMatrix<Scalar, Options, Int>& entries) {
  using Stored = Eigen::SparseMatrix<Scalar, Options, Int>;
  const auto copy = std::make_shared<Stored>(entries);
  copy->makeCompressed();
  return sparse_view<typename Stored::RealScalar, Int>(
      copy->rows(), copy->cols(), Stored::IsRowMajor ? Order::row_major : Order::column_major,
      {copy->outerIndexPtr(), copy->outerSize() + 1}, {copy->innerIndexPtr(), copy->nonZeros()},
      View<const Scalar>(copy->valuePtr(), copy->nonZeros()), copy);
}

}  // namespace ellone

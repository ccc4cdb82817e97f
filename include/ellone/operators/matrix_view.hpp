// Explicit matrices that stay in the caller's memory. They must not change while the operator
// lives; `owner`, if given, is kept for that long.
#pragma once

#include <memory>

#include "ellone/operators/operator.hpp"

namespace ellone {

enum class Order { row_major, column_major };

template <class Real>
Operator<Real> dense_view(Index rows, Index columns, Order order, Data<Real> entries,
                          std::shared_ptr<const void> owner = nullptr);

/// Compressed rows (CSR) or columns (CSC). `Int` has 32 or 64 bits. Indices need not be sorted,
/// and repeated ones add up.
template <class Real, class Int>
Operator<Real> sparse_view(Index rows, Index columns, Order order, View<const Int> starts,
                           View<const Int> indices, Data<Real> entries,
                           std::shared_ptr<const void> owner = nullptr);

}  // namespace ellone

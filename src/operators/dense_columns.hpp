#pragma once

#include "ellone/operators/matrix_view.hpp"
#include "operators/columns.hpp"

namespace ellone {

// It reads the matrix once, for the norms. A NaN or an infinity shows in its column's.
template <class Real>
std::unique_ptr<Columns> dense_columns(Index rows, Index columns, Order order, Data<Real> entries);

}  // namespace ellone

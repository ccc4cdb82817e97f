#pragma once

#include "commands.hpp"
#include "ellone/operators/operator.hpp"

namespace ellone::cli {

template <class Real>
Operator<Real> read_operator(const OperatorRequest& request);

// Throws unless the array in `path` has that shape, or is the same but flat or as a column.
void check_shape(const std::string& path, const Shape& found, const Shape& wanted);

}  // namespace ellone::cli

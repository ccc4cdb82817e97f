#pragma once

#include "commands.hpp"
#include "ellone/operators/operator.hpp"

namespace ellone::cli {

template <class Real>
Operator<Real> read_operator(const OperatorRequest& request);

// "dct", "dft", "hadamard" or "identity"; nothing for another name.
template <class Real>
std::optional<Operator<Real>> named_transform(const std::string& name, const Shape& shape);

// With the levels of the request.
template <class Real>
Operator<Real> named_wavelet(const std::string& name, const Shape& shape,
                             const OperatorRequest& request);

Values read_values(const std::string& path);
// One number, or one for each entry of that shape.
Values read_entries(const std::string& path, const Shape& shape);
// From none or two sides, each a number, a file or "none".
Bounds read_bounds(const std::vector<std::string>& sides, const Shape& x_shape);

// Throws unless the array in `path` has that shape, or is the same but flat or as a column.
void check_shape(const std::string& path, const Shape& found, const Shape& wanted);

}  // namespace ellone::cli

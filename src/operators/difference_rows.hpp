#pragma once

#include <vector>

#include "ellone/core/view.hpp"

namespace ellone {

// The entries of divided_differences(), order + 1 for each row. Row i starts in column i.
std::vector<double> difference_rows(View<const double> times, Index order);

}  // namespace ellone

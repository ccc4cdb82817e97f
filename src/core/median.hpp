#pragma once

#include <algorithm>
#include <vector>

namespace ellone {

// The median of the modulus of a standard normal variable.
inline constexpr double normal_median_modulus = 0.6744897501960817;

// Of one or more values; the upper of the two in the middle.
inline double median_of(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

}  // namespace ellone

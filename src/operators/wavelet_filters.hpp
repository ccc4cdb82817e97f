#pragma once

#include <string_view>
#include <vector>

namespace ellone {

inline constexpr int most_vanishing_moments = 20;

// The low-pass synthesis filter of "haar", "dbN" or "symN": PyWavelets' rec_lo.
std::vector<double> scaling_filter(std::string_view name);

}  // namespace ellone

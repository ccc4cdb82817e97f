#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "ellone/core/space.hpp"

namespace ellone {

inline constexpr int most_vanishing_moments = 20;

// The analysis filters, of one even length L: band[i] = sum_j filter[j] x[2i + j + 1 - L/2].
// They are PyWavelets' dec_lo and dec_hi, reversed.
struct WaveletFilters {
  std::vector<double> low;
  std::vector<double> high;
  bool is_orthogonal;
};

WaveletFilters wavelet_filters(std::string_view name);

// Those asked for, if the shape allows them, or as many as the filter fits in.
int checked_levels(const Shape& shape, const WaveletFilters& filters, std::optional<int> levels);

}  // namespace ellone

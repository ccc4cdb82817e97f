// Redundant transforms with Wᴴ W = I, of any lengths.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "ellone/operators/operator.hpp"

namespace ellone {

/// The periodic stationary wavelet transform, with an orthogonal filter as for wavelet():
/// PyWavelets' swtn with norm and trim_approx. The output has a leading axis of bands: the
/// approximation, then the details from coarse to fine. By default it takes up to 3 levels.
template <class Real>
Operator<Real> undecimated_wavelet(const Shape& shape, std::string_view name = "haar",
                                   std::optional<int> levels = std::nullopt);

/// Short-time Fourier transforms of a complex signal of length n, one for each even window length,
/// with sine windows that overlap by half. The output is flat: window length, time, frequency. By
/// default the lengths are those of 64, 512 and 4096 that are at most n.
template <class Real>
Operator<Real> gabor(Index n, std::vector<Index> windows = {});

}  // namespace ellone

#pragma once

#include "ellone/core/space.hpp"

namespace ellone {

/// The standard deviation of white noise on an array, from the median of its finest wavelet
/// coefficients (Donoho and Johnstone). Texture counts as noise, so it errs on the high side.
double estimate_noise(Data<double> data, const Shape& shape);

}  // namespace ellone

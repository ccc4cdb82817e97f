// Fast transforms. But for the gradient and some wavelets, the adjoint is the inverse.
#pragma once

#include <optional>
#include <string_view>

#include "ellone/operators/operator.hpp"

namespace ellone {

/// The DCT-II along every axis, of any lengths: scipy.fft.dctn(norm="ortho").
template <class Real>
Operator<Real> dct(const Shape& shape);

/// The complex DFT along every axis, of any lengths: numpy.fft.fftn(norm="ortho").
template <class Real>
Operator<Real> dft(const Shape& shape);

/// scipy.linalg.hadamard(n) / sqrt(n) along every axis. The lengths are powers of two.
template <class Real>
Operator<Real> hadamard(const Shape& shape);

/// Wavelet analysis along every axis longer than 1: PyWavelets' "periodization" mode, laid out as
/// by its coeffs_to_array. `name` is "haar", "db1" to "db20", "sym2" to "sym20", or "bior4.4" for
/// the 9/7 wavelet, whose inverse is the adjoint of "rbio4.4". By default it takes as many levels
/// as the filter fits in. But for those two, it is orthogonal if 2^levels divides the lengths;
/// otherwise an odd length repeats its last sample, and the output is larger than the input.
template <class Real>
Operator<Real> wavelet(const Shape& shape, std::string_view name = "haar",
                       std::optional<int> levels = std::nullopt);

/// Forward differences, zero at the last index of each axis. The output has a leading axis with an
/// entry for each axis of the input. If periodic, the last index has its difference from the first.
template <class Real>
Operator<Real> gradient(const Shape& shape, bool periodic = false);

/// The same along the listed axes alone, and of that order: numpy.diff(x, order, axis), with zeros
/// at the last `order` indices unless it is periodic. A negative axis counts from the end.
template <class Real>
Operator<Real> differences(const Shape& shape, std::vector<Index> axes, Index order = 1,
                           bool periodic = false);

}  // namespace ellone

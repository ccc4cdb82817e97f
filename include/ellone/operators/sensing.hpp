// Models of instruments, composed from the algebra.
#pragma once

#include <cstdint>
#include <vector>

#include "ellone/operators/operator.hpp"

namespace ellone {

/// What lies beyond the edge of an array: its other side, or zeros.
enum class Boundary { circular, zero };

/// Convolution with a kernel that has as many axes as x, and its centre at index length / 2. The
/// output has the shape of x: scipy.ndimage.convolve in mode "wrap" or "constant".
template <class Real>
Operator<Real> convolution(const Shape& shape, Data<Real> kernel, const Shape& kernel_shape,
                           Boundary boundary = Boundary::circular);

/// A block diagonal of random signs: each `columns` entries of x give `rows` measurements. The last
/// block may be narrower.
template <class Real>
Operator<Real> block_mixing(Index n, Index rows, Index columns, std::uint64_t seed = 0);

/// hadamard(n) with its columns in random order.
template <class Real>
Operator<Real> permuted_hadamard(Index n, std::uint64_t seed = 0);

/// dft(shape) with index length / 2 as the origin of both its input and its output, as in MRI:
/// fftshift(fftn(ifftshift(x))).
template <class Real>
Operator<Real> centred_dft(const Shape& shape);

/// For each coil, the listed rows of the DFT, centred or not, of x times that coil's sensitivity.
/// `maps` holds one array of that shape after another; the output has shape (coils, rows).
template <class Real>
Operator<Real> multicoil(const Shape& shape, Data<Real> maps, const std::vector<Index>& rows,
                         bool centred = false);

}  // namespace ellone

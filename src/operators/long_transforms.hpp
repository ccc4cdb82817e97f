// The DCT and DFT of one long line, computing only the rows that are selected.
#pragma once

#include "ellone/operators/operator.hpp"

namespace ellone {

template <class Real>
Operator<Real> long_dct(const Shape& shape);  // whose size is a multiple of 4

template <class Real>
Operator<Real> long_dft(const Shape& shape);  // whose size is even

}  // namespace ellone

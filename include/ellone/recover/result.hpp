#pragma once

#include "ellone/core/vector.hpp"
#include "ellone/recover/summary.hpp"

namespace ellone {

template <class Real>
struct Result : Summary {
  /// Complex vectors are interleaved pairs; see as_complex().
  Vector<Real> x;
  /// The y that gives lower_bound.
  Vector<Real> dual;
  /// Empty, unless the status is `unbounded`.
  Vector<Real> ray = {};
};

}  // namespace ellone

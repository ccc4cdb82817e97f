#pragma once

#include <functional>

#include "ellone/operators/operator.hpp"

namespace ellone {

template <class Real>
Operator<Real> identity(const Shape& shape);

/// Multiplication entry by entry with a copy of `entries`, which have the given shape.
template <class Real>
Operator<Real> diagonal(Data<Real> entries, const Shape& shape);

template <class Real>
Operator<Real> diagonal(Data<Real> entries) {
  return diagonal<Real>(entries, {entries.size()});
}

/// Writes all of `out` from `in`. Complex vectors are interleaved pairs; see as_complex().
template <class Real>
using ApplyFunction = std::function<void(View<const Real> in, View<Real> out)>;

/// An operator from two functions. What they throw reaches the caller of the solve.
template <class Real>
Operator<Real> from_functions(const Space& domain, const Space& range, ApplyFunction<Real> apply,
                              ApplyFunction<Real> adjoint);

}  // namespace ellone

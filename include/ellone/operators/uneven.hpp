// Operators on samples that are unevenly spaced.
#pragma once

#include "ellone/operators/operator.hpp"

namespace ellone {

/// The differences of that order of values at rising times: D₁ = diff, and
/// Dₖ₊₁ = diff · diag(k / (t[i + k] - t[i])) · Dₖ (Tibshirani, Annals of Statistics 42, 2014).
/// They are 0 on polynomials of a lower degree, and numpy.diff(x, order) at times 0, 1, 2 and so
/// on. The output is shorter than the input by `order`.
template <class Real>
Operator<Real> divided_differences(View<const double> times, Index order = 1);

}  // namespace ellone

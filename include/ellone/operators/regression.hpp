// Operators for regression. With an explicit matrix they make no copy of it, and `auto` still
// works on its columns.
#pragma once

#include "ellone/core/values.hpp"
#include "ellone/operators/operator.hpp"

namespace ellone {

/// The W for which |W r|^2 is the sum of weights_i |r_i|^2 along the first axis of r; if `center`,
/// the least such sum over r minus a constant. So W A and W b state a regression with weighted
/// samples and an intercept. No weights means all 1.
template <class Real>
Operator<Real> row_weighting(const Shape& shape, const Values& weights = {}, bool center = false);

/// A on each column of a matrix X with `count` columns. X and A X are in C order.
template <class Real>
Operator<Real> columnwise(const Operator<Real>& A, Index count);

}  // namespace ellone

// A x + c = b with weighted rows, for a single solve. No weights means all 1.
#pragma once

#include <vector>

#include "ellone/core/values.hpp"
#include "ellone/operators/operator.hpp"

namespace ellone {

/// The same fit as a plain problem, without c. A is not copied.
template <class Real>
struct Regression {
  Operator<Real> A;
  std::vector<Real> b;  ///< in the range of that A
};

template <class Real>
Regression<Real> regression(const Operator<Real>& A, std::type_identity_t<Data<Real>> b,
                            const Values& sample_weight, bool intercept);

/// The best c for x: the real numbers of one row of b. A and b are the given ones.
template <class Real>
std::vector<double> intercept_of(const Operator<Real>& A, std::type_identity_t<Data<Real>> b,
                                 const Values& sample_weight, std::type_identity_t<Data<Real>> x);

}  // namespace ellone

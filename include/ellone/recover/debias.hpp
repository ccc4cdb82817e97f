#pragma once

#include <optional>
#include <type_traits>

#include "ellone/core/vector.hpp"
#include "ellone/operators/operator.hpp"

namespace ellone {

struct DebiasOptions {
  /// Entries of x up to this size count as 0. By default 3 sqrt(sigma1^2 + sigma2^2 / s^2), with s
  /// the least singular value of A.
  std::optional<double> tol = std::nullopt;
  /// The deviations of the noise in b = A (x + e1) + e2.
  double sigma1 = 0;
  double sigma2 = 0;
};

template <class Real>
struct Debiased {
  /// Interleaved pairs if complex.
  Vector<Real> x;
  Space space;
  /// How many entries were above the threshold.
  Index support = 0;
  /// False if none was, or more than there are measurements; x is then as it was given.
  bool refitted = false;
};

/// Undoes the shrinkage of an l1 solution by least squares on its support (Hale, Yin and Zhang,
/// Algorithm 3). The answer is real if x is.
template <class Real>
Debiased<Real> debias(const Operator<Real>& A, std::type_identity_t<Data<Real>> b,
                      std::type_identity_t<Data<Real>> x, const DebiasOptions& options = {});

}  // namespace ellone

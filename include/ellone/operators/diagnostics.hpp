#pragma once

#include <cstdint>

#include "ellone/operators/operator.hpp"

namespace ellone {

/// The largest singular value, from below, by Lanczos steps until each changes it by less than
/// `tolerance`, relatively.
template <class Real>
double estimate_norm(const Operator<Real>& A, double tolerance = 1e-6);

/// Compares <A x, y> with <x, Aᴴ y> for random x and y. Returns the difference over the typical
/// size of either, and throws InputError if that is more than rounding can explain.
template <class Real>
double check_adjoint(const Operator<Real>& A, std::uint64_t seed = 0);

}  // namespace ellone

// Ready-made convex functions. Complex entries count by modulus. An array argument is one number
// or one for each entry. A matrix has the given shape or, by default, that of x.
#pragma once

#include "ellone/functions/function.hpp"
#include "ellone/operators/operator.hpp"

namespace ellone::functions {

using MatrixShape = std::optional<Shape>;

// Functions with a prox.

/// The sum of w_i |x_i|.
template <class Real>
Function<Real> l1(const Values& weights = 1.0);
/// The same on x >= 0.
template <class Real>
Function<Real> nonnegative_l1(const Values& weights = 1.0);
template <class Real>
Function<Real> l2();
template <class Real>
Function<Real> linf();
/// The sum over groups of w_g times the l2 norm of the group. `groups` has a label for each entry;
/// the weights are in the order of rising labels.
template <class Real>
Function<Real> group_l2(const std::vector<Index>& groups, const Values& weights = 1.0);
/// The same with the largest modulus of each group.
template <class Real>
Function<Real> group_linf(const std::vector<Index>& groups, const Values& weights = 1.0);
/// SLOPE: the sum of w_i times the i-th largest modulus, for falling weights.
template <class Real>
Function<Real> sorted_l1(const Values& weights);
/// The sum of max(0, 1 - y_i x_i), for labels y of 1 and -1 (or 0).
template <class Real>
Function<Real> hinge(const Values& labels = 1.0);
/// The sum of the singular values.
template <class Real>
Function<Real> nuclear(const MatrixShape& shape = {});
/// The largest singular value.
template <class Real>
Function<Real> spectral(const MatrixShape& shape = {});
/// The trace, on the semidefinite cone.
template <class Real>
Function<Real> trace(const MatrixShape& shape = {});

// Sets: 0 inside and infinite outside. Their prox is the projection.

/// The origin alone.
template <class Real>
Function<Real> zero();
/// An empty side is no bound.
template <class Real>
Function<Real> box(const Values& lower, const Values& upper);
template <class Real>
Function<Real> nonnegative();
/// x >= 0 with that sum.
template <class Real>
Function<Real> simplex(double total = 1);
/// A x = b. A is a tight frame, or has up to 2^25 entries.
template <class Real>
Function<Real> affine(const Operator<Real>& A, const Values& b);
template <class Real>
Function<Real> l1_ball(double radius = 1);
template <class Real>
Function<Real> l2_ball(double radius = 1);
template <class Real>
Function<Real> linf_ball(double radius = 1);
template <class Real>
Function<Real> nuclear_ball(double radius = 1, const MatrixShape& shape = {});
template <class Real>
Function<Real> spectral_ball(double radius = 1, const MatrixShape& shape = {});
/// (v, t) with |v| <= t: t is the last entry, and is real.
template <class Real>
Function<Real> second_order_cone();
/// The same with the sum of the moduli of v, and with the largest.
template <class Real>
Function<Real> l1_cone();
template <class Real>
Function<Real> linf_cone();
/// Symmetric or Hermitian matrices without a negative eigenvalue.
template <class Real>
Function<Real> semidefinite(const MatrixShape& shape = {});

// Smooth functions. All but log_sum_exp have a prox too.

/// |x|^2 / 2
template <class Real>
Function<Real> squared_l2();
/// <x, P x> / 2 + <q, x>, for a symmetric or Hermitian semidefinite P.
template <class Real>
Function<Real> quadratic(const Operator<Real>& P, const Values& q = 0.0);
/// Re <c, x>
template <class Real>
Function<Real> linear(const Values& c);
/// The sum of |x_i|^2 / 2 up to |x_i| = delta, and of delta (|x_i| - delta / 2) beyond.
template <class Real>
Function<Real> huber(double delta = 1);
/// The sum of log(1 + exp(-y_i x_i)), for labels y of 1 and -1 (or 0).
template <class Real>
Function<Real> logistic(const Values& labels = 1.0);
/// The sum of x_i - c_i log x_i, for counts c and rates x.
template <class Real>
Function<Real> poisson(const Values& counts);
/// The sum of exp(x_i) - c_i x_i: the same with x the logarithm of the rates.
template <class Real>
Function<Real> log_poisson(const Values& counts);
/// The logarithm of the sum of exp(x_i).
template <class Real>
Function<Real> log_sum_exp();
/// The sum of x_i log x_i: the entropy, negated to be convex.
template <class Real>
Function<Real> entropy();
/// -log det of the symmetric or Hermitian part of x.
template <class Real>
Function<Real> log_det(const MatrixShape& shape = {});

}  // namespace ellone::functions

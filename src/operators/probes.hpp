// Facts about an operator that only applying it can tell.
#pragma once

#include <cstdint>
#include <vector>

#include "ellone/operators/operator.hpp"

namespace ellone {

struct Probe {
  double norm = 0;      // at most the largest singular value, and of its order
  bool tight = false;   // A Aᴴ = norm^2 I
  double mismatch = 0;  // of the adjoint, as check_adjoint() returns it
};

// Two calls, and one more to test the adjoint, which throws if it is wrong.
template <class Real>
Probe probe(const Operator<Real>& A, bool test_adjoint, Workspace& workspace,
            std::uint64_t seed = 0);

template <class Real>
double estimate_norm(const Operator<Real>& A, double tolerance, Workspace& workspace);

// At least |A|, but for a chance of 1e-12 over the random start. It takes Lanczos steps until that
// bound is at most `wanted`, or until it is clear that |A| is more.
double bound_norm(const Operator<double>& A, double wanted, Workspace& workspace);

// Whether A x = Aᴴ x for a random x, but for rounding.
template <class Real>
bool is_self_adjoint(const Operator<Real>& A, Workspace& workspace);

// For each column, 1, or if it is far shorter than most, about how much. It takes four calls.
template <class Real>
std::vector<double> column_scales(const Operator<Real>& A, Workspace& workspace);

// The norm of each column, for as many calls as the shorter side has entries.
template <class Real>
std::vector<double> exact_column_norms(const Operator<Real>& A, Workspace& workspace);

// The least of the min(m, n) singular values, from above.
template <class Real>
double least_singular_value(const Operator<Real>& A, double tolerance, Workspace& workspace);

}  // namespace ellone

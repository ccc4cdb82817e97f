// Questions about a penalty other than a plain l1 norm that take a solve of their own.
#pragma once

#include "solvers/driver.hpp"
#include "solvers/problem.hpp"

namespace ellone {

// The least lam at which the answer has R(x) = 0, or within tol of it from above.
template <class Real>
double vanishing_lam(const Problem<Real>& problem, Driver& driver);

// A lower bound on R within the bounds. x starts as a point of them, and ends as one of least R.
template <class Real>
double least_penalty(const Problem<Real>& problem, Driver& driver, View<Real> x);

}  // namespace ellone

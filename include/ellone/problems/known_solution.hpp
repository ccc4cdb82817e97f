#pragma once

#include <vector>

#include "ellone/operators/operator.hpp"
#include "ellone/recover/fit.hpp"

namespace ellone::problems {

/// Complex vectors are interleaved pairs.
struct KnownSolution {
  Operator<double> A;  ///< the given one, times diagonal(scales)
  std::vector<double> b;
  std::vector<double> x;
  std::vector<double> dual;
  std::vector<double> scales;
};

/// A problem near the given one whose solution is known to rounding (Becker, Candès and Grant,
/// Appendix A). It solves the given one, then scales the columns and moves b until the optimality
/// conditions hold exactly. The penalty is |x|_1 + mu |x|^2 / 2, and the fit Exact, Eps or Delta.
KnownSolution known_solution(const Operator<double>& A, Data<double> b, Fit fit = {},
                             double mu = 0);

}  // namespace ellone::problems

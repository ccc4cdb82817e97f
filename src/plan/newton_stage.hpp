// Proximal Newton for a smooth loss on an explicit matrix. Each step minimises the penalty plus the
// loss's expansion to second order, which is weighted least squares for the working set.
//
// J. Lee, Y. Sun and M. Saunders, "Proximal Newton-type methods for minimizing composite
// functions", SIAM J. Optimization 24, 2014.
#pragma once

#include "plan/plan.hpp"

namespace ellone::stages {

// Where it may be the faster, the gradient method first gets what the steps would cost.
bool favours_gradients(Plan& plan);
void by_gradients_first(Plan& plan);

bool has_curvature(Plan& plan);
void by_proximal_newton(Plan& plan);

}  // namespace ellone::stages

// The interior-point method on a sparse factor, for any model whose operators give their columns
// and whose functions have cones.
#pragma once

#include "plan/plan.hpp"

namespace ellone::stages {

// About the least that it can cost, in calls. The true cost takes long to find.
Index least_sparse_interior_cost(const Plan& plan);
// What it would cost, in calls; nothing if it does not take the model. Operators that do not offer
// their columns are written out if that takes no more than `most_calls`.
std::optional<Index> sparse_interior_cost(Plan& plan, Index most_calls);

// Before any other method, and after them.
bool is_cone_program(Plan& plan);
bool has_sparse_factor(Plan& plan);
void by_sparse_interior_point(Plan& plan);

}  // namespace ellone::stages

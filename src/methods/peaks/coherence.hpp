#pragma once

#include "operators/real_columns.hpp"

namespace ellone {

// The cosine between a typical column and the nearest of its neighbours along the axes of x.
double neighbour_coherence(const RealColumns& columns, const Space& space);

}  // namespace ellone

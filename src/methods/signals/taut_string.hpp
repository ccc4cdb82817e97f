// x = the minimiser of the sum of a_i (x_i - m_i)^2 / 2 + lam |x_(i+1) - x_i|, exactly and in
// linear time. Without `a` all are 1; otherwise all are positive.
#pragma once

#include "ellone/core/view.hpp"

namespace ellone {

void denoise_line(View<const double> m, View<const double> a, double lam, View<double> x);

}  // namespace ellone

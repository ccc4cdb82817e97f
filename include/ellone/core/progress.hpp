#pragma once

#include <functional>
#include <limits>
#include <vector>

#include "ellone/core/view.hpp"

namespace ellone {

/// The state of a solve after one iteration.
struct Record {
  Index iteration = 0;
  Index calls = 0;
  double objective = 0;
  double residual_norm = 0;
  double gap = 0;
  double seconds = 0;
};

/// What a callback sees. It is valid only during the call.
struct Progress : Record {
  /// A copy of the current point (interleaved if complex). It costs no application of A.
  std::function<std::vector<double>()> x;
  /// R(x), and the lam of the problem or an estimate of it. NaN where the solve has none.
  double penalty = std::numeric_limits<double>::quiet_NaN();
  double lam = std::numeric_limits<double>::quiet_NaN();
};

}  // namespace ellone

#pragma once

#include <string_view>

namespace ellone {

/// How a solve ended.
enum class Status {
  optimal,          ///< the gap and every constraint are proved to be within tol
  uncertified,      ///< the method's own rule stopped it before that proof
  call_limit,       ///< max_calls was reached
  time_limit,       ///< max_seconds was reached
  precision_limit,  ///< rounding errors keep the gap above tol
  cancelled,        ///< by the callback or by Options::cancel
  infeasible,       ///< no x meets the constraints; x is the closest fit
  unbounded,        ///< x meets them, and from it the objective falls without end along the ray
};

std::string_view to_string(Status status);

inline bool operator==(Status status, std::string_view name) { return to_string(status) == name; }

}  // namespace ellone

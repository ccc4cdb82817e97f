#include "ellone/core/status.hpp"

#include <array>

namespace ellone {

std::string_view to_string(Status status) {
  constexpr std::array<std::string_view, 8> names = {"optimal",    "uncertified",     "call_limit",
                                                     "time_limit", "precision_limit", "cancelled",
                                                     "infeasible", "unbounded"};
  return names.at(static_cast<std::size_t>(status));
}

}  // namespace ellone

#include "ellone/recover/parameters.hpp"

namespace ellone {

std::vector<MethodInfo> methods() {
  return {{"auto", "Picks the method and its steps from the problem", {}}};
}

}  // namespace ellone

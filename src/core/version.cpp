#include "ellone/core/version.hpp"

namespace ellone {

const char* version() { return ELLONE_VERSION; }

}  // namespace ellone

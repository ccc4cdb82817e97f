#pragma once

namespace ellone {

/// The release, as "major.minor.patch".
const char* version();

}  // namespace ellone

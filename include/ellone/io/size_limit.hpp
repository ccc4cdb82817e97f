// Readers refuse a file whose contents would take more than a limit, before they allocate for it.
#pragma once

#include <string>

#include "ellone/core/view.hpp"

namespace ellone {

/// The bytes of this machine's memory, which is the default limit.
Index machine_memory();

/// Throws InputError if `bytes` is above the limit.
void check_size(const std::string& path, double bytes, Index max_bytes);

}  // namespace ellone

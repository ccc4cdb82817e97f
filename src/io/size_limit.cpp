#include "ellone/io/size_limit.hpp"

#include <unistd.h>

#include "core/require.hpp"

namespace ellone {

Index machine_memory() { return Index{sysconf(_SC_PHYS_PAGES)} * sysconf(_SC_PAGESIZE); }

void check_size(const std::string& path, double bytes, Index max_bytes) {
  require(
      bytes <= static_cast<double>(max_bytes),
      "{} would take at least {:.0f} bytes of memory, but the limit is {}; --max-bytes raises it",
      path, bytes, max_bytes);
}

}  // namespace ellone

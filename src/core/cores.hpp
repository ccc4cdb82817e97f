// How many cores and how much memory the process may use, and so how many threads it takes by
// default.
#pragma once

#include <string>

namespace ellone {

// The least CPU quota, in cores, of the process's cgroups and their ancestors, in version 1 or 2.
// Infinite if there is none. `process` is a folder like /proc/self.
double cpu_quota(const std::string& process);
// The same for memory, in bytes.
double memory_quota(const std::string& process);

// Whether that much more is well within the machine's memory, that quota, and the limit on the
// address space.
bool fits_in_memory(double bytes);

// Those of the affinity mask, or the whole ones of the quota if that is less.
int available_cores();

// For the pass over a matrix as its operator is made; see ThreadLimit.
int construction_threads();

}  // namespace ellone

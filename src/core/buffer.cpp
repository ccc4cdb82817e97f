#include "core/buffer.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <new>

namespace ellone {

namespace {

constexpr std::size_t huge_page = std::size_t{1} << 21;

}  // namespace

void prefer_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (std::align(huge_page, huge_page, memory, bytes)) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
}

void Release::operator()(void* memory) const { std::free(memory); }

// Huge pages spare a first solve thousands of page faults, and the FFT's strided passes as many
// misses of the address cache.
Memory allocate(std::size_t bytes) {
  const bool large = bytes >= huge_page;
  void* memory = nullptr;
  if (posix_memalign(&memory, large ? huge_page : 64, std::max<std::size_t>(bytes, 1)) != 0) {
    throw std::bad_alloc();
  }
  prefer_huge_pages(memory, bytes);
  return Memory(memory);
}

}  // namespace ellone

#pragma once

#include <vector>

#include "core/random.hpp"
#include "core/require.hpp"

namespace ellone::problems {

// Each part of a problem has a stream of its own, so that one seed can serve them all.
enum class Stream : std::uint64_t { rows = 1, signal, noise, signal_noise, matrix };

inline Random stream(std::uint64_t seed, Stream part) {
  return Random(seed + static_cast<std::uint64_t>(part) * 0xd1b54a32d192ed03);
}

// `count` of the indices below `size`, in rising order, by Knuth's selection sampling.
inline std::vector<Index> sample(Index size, Index count, Random& random) {
  require(0 <= count && count <= size, "cannot choose {} of {} entries", count, size);
  std::vector<Index> chosen;
  chosen.reserve(count);
  for (Index i = 0; std::ssize(chosen) < count; ++i) {
    if (random.below(size - i) < count - std::ssize(chosen)) chosen.push_back(i);
  }
  return chosen;
}

}  // namespace ellone::problems

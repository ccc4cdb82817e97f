#pragma once

#include <vector>

#include "ellone/core/view.hpp"

namespace ellone {

// An array in C order, seen along one axis as outer x length x inner.
struct Axis {
  Axis(const std::vector<Index>& lengths, Index axis) : length(lengths[axis]) {
    for (Index a = 0; a < axis; ++a) outer *= lengths[a];
    for (Index a = axis + 1; a < std::ssize(lengths); ++a) inner *= lengths[a];
  }

  Index lines() const { return outer * inner; }
  // Where a line starts; its samples are `inner` apart.
  Index start(Index line) const { return line / inner * length * inner + line % inner; }

  Index outer = 1;
  Index length;
  Index inner = 1;
};

}  // namespace ellone

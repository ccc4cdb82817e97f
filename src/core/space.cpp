#include "ellone/core/space.hpp"

#include <limits>
#include <utility>

#include "core/require.hpp"

namespace ellone {

Shape::Shape(std::vector<Index> lengths) : lengths_(std::move(lengths)) {
  require(!lengths_.empty(), "shape needs at least one axis");
  // The margin keeps byte counts of complex work arrays within an Index.
  constexpr Index largest = std::numeric_limits<Index>::max() / 256;
  for (const Index length : lengths_) {
    if (length <= 0) reject("shape {} has an axis of length {}", to_string(*this), length);
    if (length > largest / size_) reject("shape {} has too many entries", to_string(*this));
    size_ *= length;
  }
}

bool conforms(const Shape& a, const Shape& b) {
  auto a_lengths = a.lengths();
  auto b_lengths = b.lengths();
  std::erase(a_lengths, 1);
  std::erase(b_lengths, 1);
  return a.size() == b.size() &&
         (a_lengths == b_lengths || a_lengths.size() <= 1 || b_lengths.size() <= 1);
}

std::string to_string(const Shape& shape) {
  return fmt::format("({}{})",
                     list_names(shape.lengths(), [](Index n) { return std::to_string(n); }),
                     shape.rank() == 1 ? "," : "");
}

}  // namespace ellone

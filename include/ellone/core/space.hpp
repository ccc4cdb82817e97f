#pragma once

#include <concepts>
#include <string>
#include <vector>

#include "ellone/core/view.hpp"

namespace ellone {

enum class Field { real, complex };

/// How many real numbers hold one entry.
constexpr Index width(Field field) { return field == Field::complex ? 2 : 1; }

/// The lengths of an array's axes. The last axis varies fastest (C order).
class Shape {
 public:
  /// Throws unless there is an axis and every length is positive.
  Shape(std::vector<Index> lengths);

  template <std::integral... Length>
  Shape(Length... lengths) : Shape(std::vector<Index>{static_cast<Index>(lengths)...}) {}

  const std::vector<Index>& lengths() const { return lengths_; }
  Index rank() const { return static_cast<Index>(lengths_.size()); }
  Index operator[](Index axis) const { return lengths_[axis]; }
  Index size() const { return size_; }
  bool operator==(const Shape&) const = default;

 private:
  std::vector<Index> lengths_;
  Index size_ = 1;
};

/// Whether an array of one shape may stand for the other: they are equal but for axes of length 1,
/// or one is the other flattened.
bool conforms(const Shape& a, const Shape& b);

/// "(4, 8)"
std::string to_string(const Shape& shape);

/// Where a vector lives. A complex vector is stored as interleaved (real, imaginary) pairs.
struct Space {
  Shape shape = {1};
  Field field = Field::real;

  bool is_complex() const { return field == Field::complex; }
  Index size() const { return shape.size(); }
  Index real_size() const { return size() * width(field); }
  bool operator==(const Space&) const = default;
};

/// Real or complex numbers that the caller owns.
template <class Real>
struct Data {
  Data(View<const Real> parts, Field of) : reals(parts), field(of) {}

  template <RangeOf<const Real> Range>
  Data(const Range& range) : reals(range) {}

  template <RangeOf<const std::complex<Real>> Range>
  Data(const Range& range) : reals(as_real(range)), field(Field::complex) {}

  Index size() const { return reals.size() / width(field); }

  View<const Real> reals;
  Field field = Field::real;
};

}  // namespace ellone

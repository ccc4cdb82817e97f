#pragma once

#include <initializer_list>
#include <vector>

#include "ellone/core/space.hpp"

namespace ellone {

/// An owned copy of one number or of a range of them, in any precision. Empty means "not given".
struct Values {
  Values() = default;
  Values(double value) : reals{value} {}
  Values(std::initializer_list<double> values) : reals(values) {}

  template <class Real>
  Values(Data<Real> data) : reals(data.reals.begin(), data.reals.end()), field(data.field) {}

  template <class Range>
  requires std::constructible_from < Data<double>,
  const Range& > Values(const Range& range) : Values(Data<double>(range)) {}

  template <class Range>
  requires std::constructible_from < Data<float>,
  const Range& > Values(const Range& range) : Values(Data<float>(range)) {}

  bool empty() const { return reals.empty(); }
  Index size() const { return static_cast<Index>(reals.size()) / width(field); }

  std::vector<double> reals;
  Field field = Field::real;
};

}  // namespace ellone

// Seeded random numbers that are the same with every standard library, whose own distributions
// are free to differ.
#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>
#include <random>

#include "ellone/core/view.hpp"

namespace ellone {

class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  // In [0, 1).
  double uniform() { return static_cast<double>(engine_() >> 11) * 0x1p-53; }
  // In [0, count).
  Index below(Index count) { return static_cast<Index>(uniform() * static_cast<double>(count)); }
  double sign() { return uniform() < 0.5 ? -1 : 1; }

  // Box and Muller's method.
  double normal() {
    const double radius = std::sqrt(-2 * std::log(1 - uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

  // Independent entries of mean 0, with a norm near 1.
  template <class Real>
  void fill_direction(View<Real> out) {
    const double half_width = std::sqrt(3.0 / static_cast<double>(out.size()));
    for (Real& entry : out) entry = static_cast<Real>(half_width * (2 * uniform() - 1));
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace ellone

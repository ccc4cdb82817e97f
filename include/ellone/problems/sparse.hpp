// Seeded test problems. A seed gives the same problem with every compiler.
#pragma once

#include <cstdint>
#include <vector>

#include "ellone/operators/operator.hpp"

namespace ellone::problems {

/// `count` distinct indices below `size`, uniformly at random, in rising order.
std::vector<Index> random_rows(Index size, Index count, std::uint64_t seed);

/// `nonzeros` entries at random places, each +-10^(u decibels / 20) with u uniform on [0, 1].
std::vector<double> dynamic_range_signal(Index size, Index nonzeros, double decibels,
                                         std::uint64_t seed);

/// Independent normal numbers of mean 0 and that standard deviation.
std::vector<double> gaussian_noise(Index size, double deviation, std::uint64_t seed);

template <class Real>
struct Instance {
  Operator<Real> A;
  std::vector<Real> x;
  std::vector<Real> b;  ///< A x plus noise
  std::vector<Index> rows;
  double noise;
};

/// The problem of Becker, Bobin and Candès, section 5.4.1: n / 8 random rows of the DCT, a fifth as
/// many nonzeros, and noise of deviation 0.1.
template <class Real>
Instance<Real> standard(Index n, double decibels, std::uint64_t seed);

}  // namespace ellone::problems

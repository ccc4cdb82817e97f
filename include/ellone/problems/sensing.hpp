// Seeded ways to measure a signal. One seed can serve all parts of a problem.
#pragma once

#include <cstdint>
#include <type_traits>
#include <vector>

#include "ellone/operators/operator.hpp"

namespace ellone::problems {

/// `count` distinct indices below `size`, uniformly at random, in rising order.
std::vector<Index> random_rows(Index size, Index count, std::uint64_t seed);

/// The rows of the side by side DFT on the fewest evenly spaced lines through the origin that hold
/// at least `count` of them.
std::vector<Index> radial_rows(Index side, Index count);

/// Standard normal entries in C order, or the same with the rows made orthonormal.
std::vector<double> gaussian_matrix(Index rows, Index columns, bool orthonormal,
                                    std::uint64_t seed);

/// Independent normal numbers of mean 0 and that standard deviation.
std::vector<double> gaussian_noise(Index size, double deviation, std::uint64_t seed);

/// b = A (x + e1) + e2, for normal noise of deviations sigma1 and sigma2. In a complex entry the
/// two parts share that variance.
template <class Real>
std::vector<Real> measure(const Operator<Real>& A, std::type_identity_t<Data<Real>> x,
                          double sigma1, double sigma2, std::uint64_t seed);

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

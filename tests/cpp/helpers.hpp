#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include "core/random.hpp"
#include "ellone/operators/operator.hpp"

namespace ellone::tests {

using Precisions = testing::Types<float, double>;

template <class Real>
constexpr double epsilon = std::numeric_limits<Real>::epsilon();

template <class Real>
std::vector<Real> normal_vector(Index size, std::uint64_t seed) {
  Random random(seed);
  std::vector<Real> values(size);
  for (Real& value : values) value = static_cast<Real>(random.normal());
  return values;
}

template <class Real>
std::vector<Real> image_of(const Operator<Real>& A, const std::vector<Real>& x, int threads = 0) {
  std::vector<Real> y(A.range().real_size(), std::numeric_limits<Real>::quiet_NaN());
  Workspace workspace(threads);
  A.apply(x, y, workspace);
  return y;
}

// |found - wanted| / |wanted|
template <class Found, class Wanted>
double relative_error(const Found& found, const Wanted& wanted) {
  EXPECT_EQ(static_cast<Index>(found.size()), static_cast<Index>(wanted.size()));
  double error = 0;
  double size = 0;
  for (Index i = 0; i < static_cast<Index>(wanted.size()); ++i) {
    error += std::pow(static_cast<double>(found[i]) - wanted[i], 2);
    size += std::pow(wanted[i], 2);
  }
  return std::sqrt(error / size);
}

template <class Action>
testing::AssertionResult is_refused(const Action& action, const std::string& words) {
  try {
    action();
  } catch (const InputError& error) {
    if (std::string(error.what()).find(words) != std::string::npos)
      return testing::AssertionSuccess();
    return testing::AssertionFailure() << "the message is: " << error.what();
  }
  return testing::AssertionFailure() << "nothing was thrown";
}

}  // namespace ellone::tests

#include "ellone/problems/sparse.hpp"

#include "core/random.hpp"
#include "core/require.hpp"
#include "ellone/operators/algebra.hpp"
#include "ellone/operators/transforms.hpp"

namespace ellone::problems {
namespace {

// Each generator has a stream of its own, so that one seed can serve a whole problem.
Random stream(std::uint64_t seed, std::uint64_t generator) {
  return Random(seed + generator * 0xd1b54a32d192ed03);
}

// Knuth's selection sampling.
std::vector<Index> sample(Index size, Index count, Random& random) {
  require(0 <= count && count <= size, "cannot choose {} of {} entries", count, size);
  std::vector<Index> chosen;
  chosen.reserve(count);
  for (Index i = 0; std::ssize(chosen) < count; ++i) {
    if (random.below(size - i) < count - std::ssize(chosen)) chosen.push_back(i);
  }
  return chosen;
}

}  // namespace

std::vector<Index> random_rows(Index size, Index count, std::uint64_t seed) {
  Random random = stream(seed, 1);
  return sample(size, count, random);
}

std::vector<double> dynamic_range_signal(Index size, Index nonzeros, double decibels,
                                         std::uint64_t seed) {
  require(0 <= decibels && decibels <= 600, "decibels must be in [0, 600], but is {}", decibels);
  Random random = stream(seed, 2);
  const auto support = sample(size, nonzeros, random);
  std::vector<double> x(size);
  for (const Index i : support) {
    const double sign = random.sign();
    x[i] = sign * std::pow(10, random.uniform() * decibels / 20);
  }
  return x;
}

std::vector<double> gaussian_noise(Index size, double deviation, std::uint64_t seed) {
  require(size >= 0, "size must not be negative, but is {}", size);
  require(deviation >= 0 && std::isfinite(deviation), "noise must be in [0, inf), but is {}",
          deviation);
  Random random = stream(seed, 3);
  std::vector<double> noise(size);
  for (double& entry : noise) entry = deviation * random.normal();
  return noise;
}

template <class Real>
Instance<Real> standard(Index n, double decibels, std::uint64_t seed) {
  require(n >= 40, "the standard problem needs a size of at least 40, but it is {}", n);
  constexpr double deviation = 0.1;
  const Index m = n / 8;
  const auto rows = random_rows(n, m, seed);
  const auto x = dynamic_range_signal(n, m / 5, decibels, seed);
  Instance<Real> problem = {
      select(dct<Real>({n}), rows), {x.begin(), x.end()}, std::vector<Real>(m), rows, deviation};
  problem.A.apply(problem.x, problem.b);
  const auto noise = gaussian_noise(m, deviation, seed);
  for (Index i = 0; i < m; ++i) problem.b[i] += static_cast<Real>(noise[i]);
  return problem;
}

template Instance<float> standard(Index, double, std::uint64_t);
template Instance<double> standard(Index, double, std::uint64_t);

}  // namespace ellone::problems

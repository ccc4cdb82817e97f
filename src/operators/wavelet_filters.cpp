// Daubechies' construction (Ten Lectures on Wavelets, 6.1). The filter with N vanishing moments has
// N zeros at -1 and, for each root y of P(y) = sum_k C(N - 1 + k, k) y^k, one of the two solutions
// z and 1/z of z + 1/z = 2 - 4y. Computing them gives filters orthogonal to rounding, which the
// usual tables of symlets, good to 1e-12, are not.
#include "operators/wavelet_filters.hpp"

#include <algorithm>
#include <array>
#include <complex>
#include <numeric>

#include "core/require.hpp"

namespace ellone {
namespace {

using Complex = std::complex<long double>;

// "dbN" takes every zero inside the unit circle. Bit i of entry N says that "symN" takes the one
// outside for the i-th root y of the upper half plane, counted from the left.
constexpr std::array<unsigned, most_vanishing_moments + 1> symlet_choices = {
    0, 0, 0, 0, 2, 1, 5, 1, 10, 6, 21, 6, 21, 28, 44, 28, 89, 142, 333, 116, 357};

constexpr long double on_axis = 1e-9L;

// The roots of P with Im y >= 0, from left to right, by the Durand-Kerner iteration.
std::vector<Complex> upper_roots(int moments) {
  const int degree = moments - 1;
  std::vector<long double> coefficients = {1};
  for (int k = 1; k <= degree; ++k) coefficients.push_back(coefficients.back() * (degree + k) / k);

  std::vector<Complex> roots(degree);
  for (int i = 0; i < degree; ++i) roots[i] = std::polar(0.4L, 0.5L + 6.0L * i / degree);
  for (int sweep = 0; sweep < 100; ++sweep) {
    for (Complex& root : roots) {
      Complex value = 0;
      for (int k = degree; k >= 0; --k) value = value * root + coefficients[k];
      Complex slope = coefficients.back();
      for (const Complex& other : roots) slope *= &other == &root ? 1.0L : root - other;
      root -= value / slope;
    }
  }
  std::erase_if(roots, [](Complex y) { return y.imag() < -on_axis; });
  std::sort(roots.begin(), roots.end(), [](Complex a, Complex b) { return a.real() < b.real(); });
  return roots;
}

std::vector<double> factorise(int moments, unsigned outside) {
  std::vector<Complex> filter = {1};
  const auto add_zero = [&](Complex zero) {
    filter.emplace_back(0);
    for (std::size_t k = filter.size() - 1; k > 0; --k) filter[k] -= zero * filter[k - 1];
  };
  for (const Complex y : upper_roots(moments)) {
    const Complex middle = 1.0L - 2.0L * y;
    Complex zero = middle + std::sqrt(middle * middle - 1.0L);
    if ((std::abs(zero) > 1) != ((outside & 1) != 0)) zero = 1.0L / zero;
    outside >>= 1;
    add_zero(zero);
    if (y.imag() > on_axis) add_zero(std::conj(zero));
  }
  for (int k = 0; k < moments; ++k) add_zero(-1);

  const long double sum = std::accumulate(filter.begin(), filter.end(), Complex{}).real();
  std::vector<double> taps(filter.size());
  std::transform(filter.begin(), filter.end(), taps.begin(),
                 [&](Complex tap) { return double(tap.real() * std::sqrt(2.0L) / sum); });
  return taps;
}

}  // namespace

std::vector<double> scaling_filter(std::string_view name) {
  if (name == "haar") name = "db1";
  for (int moments = 1; moments <= most_vanishing_moments; ++moments) {
    if (name == fmt::format("db{}", moments)) return factorise(moments, 0);
    if (name == fmt::format("sym{}", moments) && moments > 1) {
      return factorise(moments, symlet_choices[moments]);
    }
  }
  reject("unknown wavelet '{0}'; the known ones are haar, db1 to db{1} and sym2 to sym{1}", name,
         most_vanishing_moments);
}

}  // namespace ellone

#include "ellone/problems/signals.hpp"

#include <array>

#include "ellone/operators/transforms.hpp"
#include "problems/streams.hpp"

namespace ellone::problems {
namespace {

using std::numbers::pi;

template <class Draw>
std::vector<double> spikes(Index size, Index nonzeros, std::uint64_t seed, const Draw& draw) {
  Random random = stream(seed, Stream::signal);
  std::vector<double> x(Shape(size).size());
  for (const Index i : sample(size, nonzeros, random)) x[i] = draw(random);
  return x;
}

void check_decibels(double decibels) {
  require(0 <= decibels && decibels <= 600, "decibels must be in [0, 600], but is {}", decibels);
}

double height(Random& random, double decibels) {
  return std::pow(10, random.uniform() * decibels / 20);
}

// A trapezoid that rises in 10 ns and falls in 40 ns. Times are in nanoseconds.
double envelope(double t, double width) {
  return std::clamp(std::min(t / 10, (width - t) / 40), 0.0, 1.0);
}

}  // namespace

std::vector<double> dynamic_range_signal(Index size, Index nonzeros, double decibels,
                                         std::uint64_t seed) {
  check_decibels(decibels);
  return spikes(size, nonzeros, seed, [&](Random& random) {
    const double sign = random.sign();
    return sign * height(random, decibels);
  });
}

std::vector<double> gaussian_spikes(Index size, Index nonzeros, std::uint64_t seed) {
  return spikes(size, nonzeros, seed, [](Random& random) { return 2 * random.normal(); });
}

std::vector<double> permuted_haar(View<const double> image, const Shape& shape,
                                  std::uint64_t seed) {
  require_finite<double>(image, "image");
  const auto W = wavelet<double>(shape, "haar");
  std::vector<double> x(W.range().size());
  W.apply(image, x);
  Random random = stream(seed, Stream::signal);
  for (Index i = std::ssize(x) - 1; i > 0; --i) std::swap(x[i], x[random.below(i + 1)]);
  return x;
}

std::vector<double> random_squares(Index side, Index count, double decibels, std::uint64_t seed) {
  check_decibels(decibels);
  require(count >= 0, "the count of squares must not be negative, but is {}", count);
  std::vector<double> image(Shape(side, side).size());
  Random random = stream(seed, Stream::signal);
  for (Index square = 0; square < count; ++square) {
    const Index length = 1 + side / 16 + random.below(side / 4);
    const Index top = random.below(side - length + 1);
    const Index left = random.below(side - length + 1);
    const double value = height(random, decibels);
    for (Index i = top; i < top + length; ++i) {
      for (Index j = left; j < left + length; ++j) image[i * side + j] += value;
    }
  }
  return image;
}

std::vector<double> shepp_logan(Index side) {
  struct Ellipse {
    double tenths, a, b, x, y, degrees;
  };
  constexpr std::array<Ellipse, 10> ellipses = {{{10, .69, .92, 0, 0, 0},
                                                 {-8, .6624, .874, 0, -.0184, 0},
                                                 {-2, .11, .31, .22, 0, -18},
                                                 {-2, .16, .41, -.22, 0, 18},
                                                 {1, .21, .25, 0, .35, 0},
                                                 {1, .046, .046, 0, .1, 0},
                                                 {1, .046, .046, 0, -.1, 0},
                                                 {1, .046, .023, -.08, -.605, 0},
                                                 {1, .023, .023, 0, -.606, 0},
                                                 {1, .023, .046, .06, -.605, 0}}};
  require(side >= 2, "the phantom's side must be at least 2, but is {}", side);
  std::vector<double> image(Shape(side, side).size());
  const auto coordinate = [side](Index i) {
    return 2 * static_cast<double>(i) / static_cast<double>(side - 1) - 1;
  };
  for (const Ellipse& e : ellipses) {
    const auto turn = std::polar(1.0, -e.degrees * pi / 180);
    for (Index k = 0; k < side * side; ++k) {
      const auto z = turn * std::complex(coordinate(k % side) - e.x, -coordinate(k / side) - e.y);
      if (std::pow(z.real() / e.a, 2) + std::pow(z.imag() / e.b, 2) <= 1) image[k] += e.tenths;
    }
  }
  for (double& value : image) value /= 10;
  return image;
}

// Frequencies are in GHz. The pulses last 1 us in every 10, and 2 us in every 22.
std::vector<double> radar_pulses(Index size, std::uint64_t seed) {
  constexpr Index doppler_period = 50000;
  constexpr Index hop_period = 110000;
  constexpr double sample_time = 0.2;
  std::vector<double> x(Shape(size).size());
  Random random = stream(seed, Stream::signal);
  const double tone_phase = 2 * pi * random.uniform();
  double hop = 0;
  for (Index i = 0; i < size; ++i) {
    if (i % hop_period == 0) hop = 0.2 + 2.2 * random.uniform();
    const auto time = [](Index samples) { return sample_time * static_cast<double>(samples); };
    x[i] = 1000 * std::sin(2 * pi * 0.835 * time(i) + tone_phase) +
           10 * envelope(time(i % doppler_period), 1000) * std::sin(2 * pi * 2.33 * time(i)) +
           envelope(time(i % hop_period), 2000) * std::sin(2 * pi * hop * time(i));
  }
  return x;
}

}  // namespace ellone::problems

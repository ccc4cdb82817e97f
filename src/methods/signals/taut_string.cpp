#include "methods/signals/taut_string.hpp"

#include <algorithm>
#include <vector>

namespace ellone {
namespace {

// Scanning reads noisy data two or three times, but a smooth ramp again for every sample. Dynamic
// programming takes as long as this many readings.
constexpr Index most_readings = 12;

// Extends a level for as long as some value keeps all its running sums within lam, and then ends it
// where the range of those values last narrowed. Returns whether that was quick enough.
//
// L. Condat, "A direct algorithm for 1-D total variation denoising", IEEE Signal Processing Letters
// 20, 2013.
template <class Weight>
bool by_scanning(View<const double> m, const Weight& a, double lam, View<double> x) {
  const Index n = m.size();
  Index readings = 0;
  double carried = 0;  // the running sum of a (m - x) before the level
  for (Index start = 0; start < n;) {
    const double base = m[start];  // so that an offset costs no digits
    double sum = carried, total = a(start), radius = start + 1 < n ? lam : 0;
    double low = (sum - radius) / total, high = (sum + radius) / total;
    Index low_end = start, high_end = start, k = start + 1;
    int turn = 0;
    for (; k < n; ++k) {
      sum += a(k) * (m[k] - base);
      total += a(k);
      if (k + 1 == n) radius = 0;
      const double above_low = sum - total * low, above_high = sum - total * high;
      if (std::max(above_low, -above_high) < radius && std::max(-above_low, above_high) <= radius)
        continue;
      turn = above_low < -radius ? -1 : above_high > radius ? 1 : 0;
      if (turn != 0) break;
      if (above_low >= radius) low = (sum - radius) / total, low_end = k;
      if (above_high <= -radius) high = (sum + radius) / total, high_end = k;
    }
    const Index end = turn == 0 ? n : 1 + (turn < 0 ? low_end : high_end);
    std::fill(&x[start], &x[start] + (end - start), base + (turn > 0 ? high : low));
    readings += k - start;
    if (readings > most_readings * end + 2 * n) return false;
    carried = -turn * lam;
    start = end;
  }
  return true;
}

// The derivative of the least cost of x_0 to x_k, as a function of x_k, is piecewise linear. Each
// sample clips it to lam on both sides, and x is then read backward from the clipping points.
//
// N. A. Johnson, "A dynamic programming algorithm for the fused lasso and L0-segmentation", J.
// Computational and Graphical Statistics 22, 2013.
template <class Weight>
void by_dynamic_programming(View<const double> m, const Weight& a, double lam, View<double> x) {
  struct Bend {
    double place, slope_change;
  };
  const Index n = m.size();
  std::vector<Bend> bends(2 * n);
  std::vector<double> highs(n);
  Index left = n, right = n;  // the bends in use
  // Where the derivative, which is side * lam + a (x - m) beyond the bends, reaches `level`. The
  // bends that it passes on its way in from that side go.
  const auto cross = [&](Index k, int side, double level) {
    double place = m[k], value = k > 0 ? side * lam : 0, slope = a(k);
    while (left < right) {
      const Bend& bend = bends[side < 0 ? left : right - 1];
      const double there = value + slope * (bend.place - place);
      if (side * (there - level) <= 0) break;
      place = bend.place;
      value = there;
      slope = std::max(a(k), slope - side * bend.slope_change);
      side < 0 ? ++left : --right;
    }
    return Bend{place + (level - value) / slope, -side * slope};
  };
  for (Index k = 0; k + 1 < n; ++k) {
    const Bend low = cross(k, -1, -lam), high = cross(k, 1, lam);
    x[k] = (bends[--left] = low).place;
    highs[k] = (bends[right++] = high).place;
  }
  x[n - 1] = cross(n - 1, -1, 0).place;
  for (Index k = n - 2; k >= 0; --k) x[k] = std::min(std::max(x[k + 1], x[k]), highs[k]);
}

}  // namespace

void denoise_line(View<const double> m, View<const double> a, double lam, View<double> x) {
  const auto denoise = [&](const auto& weight) {
    if (!by_scanning(m, weight, lam, x)) by_dynamic_programming(m, weight, lam, x);
  };
  a.empty() ? denoise([](Index) { return 1.0; }) : denoise([&](Index k) { return a[k]; });
}

}  // namespace ellone

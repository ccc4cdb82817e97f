// Products with dense lines, wherever they lie; `line(k)` points to line k. Vectors are laid out as
// in columns.hpp.
#pragma once

#include <array>

#include "core/kernels.hpp"
#include "core/parallel.hpp"

namespace ellone {

// Lines `first` to `first + N`, from `offset` on. Past `count` the last one stands in.
template <std::size_t N, class Line>
auto lines_from(const Line& line, Index first, Index count, Index offset = 0) {
  std::array<decltype(line(0) + offset), N> some;
  for (Index k = 0; k < Index{N}; ++k) some[k] = line(std::min(first + k, count - 1)) + offset;
  return some;
}

// g[k count + t] = <line k, y_t>
template <class Real, class Line>
void correlate_lines(const Line& line, Index lines, Index length, const double* y, Index count,
                     double* g, int threads) {
  const auto& kernel = kernels<Real>();
  const auto vector = [=](Index t) { return y + t * length; };
  const auto four_lines = [&](Index group, int) {
    const Index first = 4 * group;
    const auto four = lines_from<4>(line, first, lines);
    std::array<double, 12> sums;
    for (Index t = 0; t < count; t += 3) {
      if (t + 1 == count) {
        kernel.dot_four_doubles(four.data(), vector(t), length, sums.data());
      } else {
        kernel.dot_twelve(four.data(), lines_from<3>(vector, t, count).data(), length, sums.data());
      }
      for (Index s = t; s < std::min(t + 3, count); ++s) {
        for (Index k = first; k < std::min(first + 4, lines); ++k)
          g[k * count + s] = sums[4 * (s - t) + k - first];
      }
    }
  };
  parallel_for(threads_for(lines * length * count / 4, threads), divide_up(lines, 4), four_lines);
}

// out[i] += sign sum_k factors[k stride] line_k[i] on a stretch. Lines with a factor of 0 are not
// read.
template <class Real, class Line>
void add_lines_to(const Line& line, Index lines, const double* factors, Index stride, double sign,
                  Tile stretch, double* out) {
  const auto add_four = kernels<Real>().add_four;
  std::array<const Real*, 4> four;
  std::array<double, 4> held;
  Index count = 0;
  for (Index k = 0; k < lines; ++k) {
    if (factors[k * stride] == 0) continue;
    four[count] = line(k) + stretch.first;
    held[count] = sign * factors[k * stride];
    if (++count < 4) continue;
    add_four(four.data(), held.data(), stretch.count, out + stretch.first);
    count = 0;
  }
  if (count == 0) return;
  std::fill(four.begin() + count, four.end(), four[0]);
  std::fill(held.begin() + count, held.end(), 0.0);
  add_four(four.data(), held.data(), stretch.count, out + stretch.first);
}

// y_t -= sum_k x[k count + t] line_k
template <class Real, class Line>
void subtract_lines(const Line& line, Index lines, Index length, const double* x, Index count,
                    double* y, int threads) {
  // Cuts fall on whole vectors of any instruction set, so where they fall changes no bit.
  threads = threads_for(lines * length * count / 4, threads);
  const Index tasks = threads * divide_up(length, threads * (count == 1 ? 2048 : 512));
  const Index size = 16 * divide_up(length, 16 * tasks);
  parallel_for(threads, divide_up(length, size), [&](Index task, int) {
    const Tile stretch = {task * size, std::min(size, length - task * size)};
    for (Index t = 0; t < count; ++t)
      add_lines_to<Real>(line, lines, x + t, count, -1, stretch, y + t * length);
  });
}

}  // namespace ellone

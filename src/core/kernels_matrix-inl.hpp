// The kernels on lines of a dense matrix. See lanes-inl.hpp for the guard.
#if defined(ELLONE_KERNELS_MATRIX_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ELLONE_KERNELS_MATRIX_INL
#undef ELLONE_KERNELS_MATRIX_INL
#else
#define ELLONE_KERNELS_MATRIX_INL
#endif

#include <array>

#include "core/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ellone::HWY_NAMESPACE {

// sums[k] = the sum over i of term(d, i, k, the sum so far), for k below 4.
template <class Term>
HWY_INLINE void sum_four(Index n, double* sums, Term term) {
  const hn::ScalableTag<double> d;
  const auto step = static_cast<Index>(hn::Lanes(d));
  auto s0 = hn::Zero(d);
  auto s1 = s0;
  auto s2 = s0;
  auto s3 = s0;
  Index i = 0;
  for (; i + step <= n; i += step) {
    s0 = term(d, i, 0, s0);
    s1 = term(d, i, 1, s1);
    s2 = term(d, i, 2, s2);
    s3 = term(d, i, 3, s3);
  }
  sums[0] = total(d, s0);
  sums[1] = total(d, s1);
  sums[2] = total(d, s2);
  sums[3] = total(d, s3);
  const hn::CappedTag<double, 1> one;
  for (; i < n; ++i) {
    for (int k = 0; k < 4; ++k) sums[k] = hn::GetLane(term(one, i, k, hn::Set(one, sums[k])));
  }
}

template <class Real, class Other>
void dot_four(const Real* const* lines, const Other* x, Index n, double* sums) {
  sum_four(n, sums, [=](auto d, Index i, int k, auto sum) HWY_ATTR {
    return hn::MulAdd(load_as(d, lines[k] + i), load_as(d, x + i), sum);
  });
}

template <class Real>
void squares_four(const Real* const* lines, Index n, double* sums) {
  sum_four(n, sums, [=](auto d, Index i, int k, auto sum) HWY_ATTR {
    const auto v = load_as(d, lines[k] + i);
    return hn::MulAdd(v, v, sum);
  });
}

template <class Real>
void add_squares(const Real* line, Index n, double* sum) {
  for_lanes<double>(n, [=](auto d, Index i) HWY_ATTR {
    const auto v = load_as(d, line + i);
    hn::StoreU(hn::MulAdd(v, v, hn::LoadU(d, sum + i)), d, sum + i);
  });
}

template <class Real>
void add_four(const Real* const* lines, const double* factors, Index n, double* sum) {
  // Local copies, which the stores to `sum` cannot alias.
  const std::array line{lines[0], lines[1], lines[2], lines[3]};
  const std::array factor{factors[0], factors[1], factors[2], factors[3]};
  for_lanes<double>(n, [=](auto d, Index i) HWY_ATTR {
    auto v = hn::Mul(hn::Set(d, factor[0]), load_as(d, line[0] + i));
    for (int k = 1; k < 4; ++k) v = hn::MulAdd(hn::Set(d, factor[k]), load_as(d, line[k] + i), v);
    hn::StoreU(hn::Add(v, hn::LoadU(d, sum + i)), d, sum + i);
  });
}

// Twelve sums, three vectors and one line fill the sixteen registers of AVX2.
template <class Real>
void dot_twelve(const Real* const* lines, const double* const* vectors, Index n, double* sums) {
  const hn::ScalableTag<double> d;
  const auto step = static_cast<Index>(hn::Lanes(d));
  const auto zero = hn::Zero(d);
  auto a0 = zero, a1 = zero, a2 = zero, a3 = zero;
  auto b0 = zero, b1 = zero, b2 = zero, b3 = zero;
  auto c0 = zero, c1 = zero, c2 = zero, c3 = zero;
  Index i = 0;
  for (; i + step <= n; i += step) {
    const auto a = hn::LoadU(d, vectors[0] + i);
    const auto b = hn::LoadU(d, vectors[1] + i);
    const auto c = hn::LoadU(d, vectors[2] + i);
    const auto add = [&](int k, auto& with_a, auto& with_b, auto& with_c) HWY_ATTR {
      const auto v = load_as(d, lines[k] + i);
      with_a = hn::MulAdd(v, a, with_a);
      with_b = hn::MulAdd(v, b, with_b);
      with_c = hn::MulAdd(v, c, with_c);
    };
    add(0, a0, b0, c0);
    add(1, a1, b1, c1);
    add(2, a2, b2, c2);
    add(3, a3, b3, c3);
  }
  const auto finish = [&](int t, auto s0, auto s1, auto s2, auto s3) HWY_ATTR {
    sums[4 * t] = total(d, s0);
    sums[4 * t + 1] = total(d, s1);
    sums[4 * t + 2] = total(d, s2);
    sums[4 * t + 3] = total(d, s3);
  };
  finish(0, a0, a1, a2, a3);
  finish(1, b0, b1, b2, b3);
  finish(2, c0, c1, c2, c3);
  for (; i < n; ++i) {
    for (int k = 0; k < 12; ++k) sums[k] += lines[k % 4][i] * vectors[k / 4][i];
  }
}

}  // namespace ellone::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

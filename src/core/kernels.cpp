// Highway compiles this file once for each instruction set.
#include "core/kernels.hpp"

#include <algorithm>
#include <array>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/kernels_fft-inl.hpp"
#include "core/kernels_image-inl.hpp"
#include "core/kernels_l1-inl.hpp"
#include "core/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ellone::HWY_NAMESPACE {

template <class Real>
double dot(const Real* x, const Real* y, Index n) {
  return sum_lanes(
      n, [=](auto d, Index i) HWY_ATTR { return hn::Mul(load_as(d, x + i), load_as(d, y + i)); });
}

template <class Real>
double squared_distance(const Real* x, const Real* y, Index n) {
  return sum_lanes(n, [=](auto d, Index i) HWY_ATTR {
    const auto difference = hn::Sub(load_as(d, x + i), load_as(d, y + i));
    return hn::Mul(difference, difference);
  });
}

template <class Real>
void scale(Real* out, Real a, const Real* x, Index n) {
  for_lanes<Real>(n, [=](auto d, Index i) HWY_ATTR {
    hn::StoreU(hn::Mul(hn::Set(d, a), hn::LoadU(d, x + i)), d, out + i);
  });
}

template <class Real>
void combine2(Real* out, Real a, const Real* x, Real b, const Real* y, Index n) {
  for_lanes<Real>(n, [=](auto d, Index i) HWY_ATTR {
    const auto first = hn::Mul(hn::Set(d, a), hn::LoadU(d, x + i));
    hn::StoreU(hn::MulAdd(hn::Set(d, b), hn::LoadU(d, y + i), first), d, out + i);
  });
}

template <class Real>
void combine3(Real* out, Real a, const Real* x, Real b, const Real* y, Real c, const Real* z,
              Index n) {
  for_lanes<Real>(n, [=](auto d, Index i) HWY_ATTR {
    auto sum = hn::Mul(hn::Set(d, a), hn::LoadU(d, x + i));
    sum = hn::MulAdd(hn::Set(d, b), hn::LoadU(d, y + i), sum);
    hn::StoreU(hn::MulAdd(hn::Set(d, c), hn::LoadU(d, z + i), sum), d, out + i);
  });
}

template <class Real>
void weighted_sum(Real* out, const Real* const* sources, const Real* factors, Index terms,
                  Index n) {
  for_lanes<Real>(n, [=](auto d, Index i) HWY_ATTR {
    auto sum = hn::Zero(d);
    for (Index k = 0; k < terms; ++k) {
      sum = hn::MulAdd(hn::Set(d, factors[k]), hn::LoadU(d, sources[k] + i), sum);
    }
    hn::StoreU(sum, d, out + i);
  });
}

template <class Real>
void dot_four(const Real* const* lines, const Real* x, Index n, double* sums) {
  const hn::ScalableTag<double> d;
  const auto step = static_cast<Index>(hn::Lanes(d));
  auto s0 = hn::Zero(d);
  auto s1 = s0;
  auto s2 = s0;
  auto s3 = s0;
  Index i = 0;
  for (; i + step <= n; i += step) {
    const auto v = load_as(d, x + i);
    s0 = hn::MulAdd(load_as(d, lines[0] + i), v, s0);
    s1 = hn::MulAdd(load_as(d, lines[1] + i), v, s1);
    s2 = hn::MulAdd(load_as(d, lines[2] + i), v, s2);
    s3 = hn::MulAdd(load_as(d, lines[3] + i), v, s3);
  }
  sums[0] = total(d, s0);
  sums[1] = total(d, s1);
  sums[2] = total(d, s2);
  sums[3] = total(d, s3);
  for (; i < n; ++i) {
    for (int k = 0; k < 4; ++k) sums[k] += static_cast<double>(lines[k][i]) * x[i];
  }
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

template <class Real>
void butterfly_four(Real* x, Index stride, Index n) {
  for_lanes<Real>(n, [=](auto d, Index i) HWY_ATTR {
    const auto a = hn::LoadU(d, x + i);
    const auto b = hn::LoadU(d, x + stride + i);
    const auto c = hn::LoadU(d, x + 2 * stride + i);
    const auto e = hn::LoadU(d, x + 3 * stride + i);
    hn::StoreU(hn::Add(hn::Add(a, b), hn::Add(c, e)), d, x + i);
    hn::StoreU(hn::Add(hn::Sub(a, b), hn::Sub(c, e)), d, x + stride + i);
    hn::StoreU(hn::Sub(hn::Add(a, b), hn::Add(c, e)), d, x + 2 * stride + i);
    hn::StoreU(hn::Sub(hn::Sub(a, b), hn::Sub(c, e)), d, x + 3 * stride + i);
  });
}

template <class Real>
constexpr Kernels<Real> table = {
    .dot = dot<Real>,
    .squared_distance = squared_distance<Real>,
    .scale = scale<Real>,
    .combine2 = combine2<Real>,
    .combine3 = combine3<Real>,
    .weighted_sum = weighted_sum<Real>,
    .shrink = shrink<Real>,
    .shrink_summary = shrink_summary<Real>,
    .clip = clip<Real>,
    .l1_value = l1_value<Real>,
    .l1_polar = l1_polar<Real>,
    .dot_four = dot_four<Real>,
    .add_four = add_four<Real>,
    .columns_forward = columns_forward<Real>,
    .columns_backward = columns_backward<Real>,
    .butterfly_four = butterfly_four<Real>,
    .variation_step = variation_step<Real>,
    .diagonal_step = diagonal_step<Real>,
};

const Kernels<float>* float_kernels() { return &table<float>; }
const Kernels<double>* double_kernels() { return &table<double>; }

}  // namespace ellone::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ellone {

HWY_EXPORT(float_kernels);
HWY_EXPORT(double_kernels);

template <class Real>
const Kernels<Real>& kernels() {
  if constexpr (std::is_same_v<Real, float>) {
    return *HWY_DYNAMIC_DISPATCH(float_kernels)();
  } else {
    return *HWY_DYNAMIC_DISPATCH(double_kernels)();
  }
}

template const Kernels<float>& kernels();
template const Kernels<double>& kernels();

}  // namespace ellone
#endif

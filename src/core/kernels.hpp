// The inner loops, compiled for several instruction sets; the best is chosen at run time.
// Each runs on one thread. `out` may be one of the inputs. Sums accumulate in double.
#pragma once

#include <limits>

#include "ellone/core/view.hpp"

namespace ellone {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

// A stretch of the terms w_i |x_i| with lower_i <= x_i <= upper_i. Null arrays mean the constants.
template <class Real>
struct L1Terms {
  Index count = 0;  // of entries: a complex one is two numbers, and has no bounds
  bool complex = false;
  const Real* weights = nullptr;
  const Real* lowers = nullptr;
  const Real* uppers = nullptr;
  Real weight = 1;
  Real lower = -std::numeric_limits<Real>::infinity();
  Real upper = std::numeric_limits<Real>::infinity();
};

// What x = shrink(u, t) would be like.
struct ShrinkSummary {
  double value = 0;       // sum of w_i |x_i|
  double slope = 0;       // -d value / dt
  double divergence = 0;  // trace of dx/du: for real entries, how many are free to move

  void operator+=(const ShrinkSummary& other) {
    value += other.value;
    slope += other.slope;
    divergence += other.divergence;
  }
};

template <class Real>
struct Kernels {
  double (*dot)(const Real* x, const Real* y, Index n);
  double (*squared_distance)(const Real* x, const Real* y, Index n);
  void (*scale)(Real* out, Real a, const Real* x, Index n);
  void (*combine2)(Real* out, Real a, const Real* x, Real b, const Real* y, Index n);
  void (*combine3)(Real* out, Real a, const Real* x, Real b, const Real* y, Real c, const Real* z,
                   Index n);
  // out = sum of factors[k] sources[k]; here out must not be a source.
  void (*weighted_sum)(Real* out, const Real* const* sources, const Real* factors, Index terms,
                       Index n);

  // Soft thresholding at t w_i, then clipping to the bounds. t must be positive.
  void (*shrink)(Real* out, const Real* u, Real t, const L1Terms<Real>& terms);
  ShrinkSummary (*shrink_summary)(const Real* u, Real t, const L1Terms<Real>& terms);
  // The projection of a x on |out_i| <= w_i. It ignores the bounds.
  void (*clip)(Real* out, const Real* x, Real a, const L1Terms<Real>& terms);
  // Sum of w_i |x_i| over the finite weights.
  double (*l1_value)(const Real* x, const L1Terms<Real>& terms);
  // max |g_i| / w_i over the signs that the constant bounds allow. Weights must be positive.
  double (*l1_polar)(const Real* g, const L1Terms<Real>& terms);

  // sums[k] = <lines[k], x>, and sum += factors[k] lines[k], for four lines of a matrix.
  void (*dot_four)(const Real* const* lines, const Real* x, Index n, double* sums);
  void (*add_four)(const Real* const* lines, const double* factors, Index n, double* sum);

  // z_k *= p_k q_k or its conjugate, for n complex z. p and q hold n real parts, then n imaginary.
  void (*twiddle)(Real* z, const Real* p, const Real* q, bool conjugate, Index n);
  // Two stages of the Hadamard transform across x, x + stride, x + 2 stride and x + 3 stride.
  void (*butterfly_four)(Real* x, Index stride, Index n);
};

template <class Real>
const Kernels<Real>& kernels();

}  // namespace ellone

// P M Pᵀ = L D Lᵀ for a symmetric M that is definite or quasi-definite, which needs no pivoting. P
// is the natural order if that has little fill, and else one of approximate minimum degree. Eigen
// does the work, or LAPACK if L is nearly full.
#pragma once

#include <memory>

#include "ellone/core/view.hpp"
#include "linalg/sparse_matrix.hpp"

namespace ellone {

class SparseFactor {
 public:
  // Nothing can interrupt a factorisation, and this is a few seconds of one.
  static constexpr double most_flops = 1e10;

  // The places of one triangle beside the diagonal, in any order. One may come more than once.
  using Pattern = std::vector<std::pair<int, int>>;

  // The places and the values of a matrix's entries below its diagonal.
  static std::pair<Pattern, std::vector<double>> lower_triangle(const SparseMatrix& M);

  // `signs` has that of each pivot. Null if the factor would take more flops than that, or would
  // not fit in memory; no part of it has then been allocated.
  static std::unique_ptr<SparseFactor> of(const Pattern& pattern, std::vector<signed char> signs,
                                          double flops = most_flops);
  virtual ~SparseFactor() = default;

  // The time of a factorisation and of a solve, in flops of the sparse code.
  double flops() const { return size_.flops; }
  double solve_flops() const { return 4 * size_.entries; }

  // The values are in the order of the pattern. False if a pivot has the wrong sign.
  virtual bool factorise(View<const double> diagonal, View<const double> values) = 0;
  // v = M⁻¹ v
  virtual void solve(View<double> v) const = 0;
  // Of a positive definite M: the R with M = Rᵀ R.
  virtual SparseMatrix root() const = 0;

 protected:
  struct Size {
    double flops, entries;
  };
  explicit SparseFactor(Size size) : size_(size) {}

 private:
  Size size_;
};

}  // namespace ellone

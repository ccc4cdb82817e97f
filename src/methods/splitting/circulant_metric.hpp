// For each block K of a problem a symbol C with Kᴴ K <= Uᴴ diag(C) U, where U is one DCT or DFT,
// and the metric M that is a weighted sum of those. Two transforms invert it. If the penalty acts
// on the coefficients x of a picture S x, then U is the transform of that picture.
#pragma once

#include <optional>

#include "model/problem.hpp"

namespace ellone {

// S with S Sᴴ = I, if A = B S and the penalty acts on x alone, the coefficients of a picture S x.
template <class Real>
std::optional<Operator<Real>> frame_for(const Problem<Real>& problem);

struct Majorant {
  std::vector<double> values;  // for each frequency, or one for all
  bool is_estimate = false;    // it may be too small

  bool is_flat() const { return values.size() == 1; }
  double at(Index k) const { return values[is_flat() ? 0 : k]; }
  double largest() const { return *std::ranges::max_element(values); }
  void operator+=(const Majorant& other);
};

template <class Real>
class CirculantMetric {
 public:
  using In = View<const Real>;
  using Term = typename AnalysisPenalty<Real>::Term;

  explicit CirculantMetric(const Problem<Real>& problem);

  bool has_frame() const { return frame_.has_value(); }

  // What A or the term's transform states; or else some 15 of its products find one.
  Majorant of_fit() const;
  Majorant of_term(const Term& term) const;

  // M = the sum of weights[i] symbols[i], plus shift I
  void set(const std::vector<Majorant>& symbols, const std::vector<double>& weights,
           double shift = 0);
  // x = M⁻¹ v, which may be in place.
  void solve(In v, View<Real> x) const;
  // The length of x in the metric of each symbol.
  std::vector<double> lengths(In x, const std::vector<Majorant>& symbols) const;

 private:
  std::optional<Majorant> stated(const Operator<Real>& K) const;
  std::optional<Majorant> without_crop(const Operator<Real>& K) const;
  Majorant probed(const Operator<Real>& K) const;
  std::vector<double> row_lengths(const Operator<Real>& K) const;
  Operator<Real> scaled_basis(const std::vector<double>& values) const;
  Index parts() const { return width(U_.range().field); }

  const Problem<Real>& problem_;
  std::optional<Operator<Real>> frame_;  // S, with S Sᴴ = I
  Space grid_;
  offers::Basis basis_;
  Operator<Real> U_;
  // M⁻¹ = Uᴴ diag(inverse) U + beyond I, where that is for what a redundant frame does not see.
  std::vector<Real> inverse_;
  double beyond_ = 0;
  bool is_flat_ = false;
};

}  // namespace ellone

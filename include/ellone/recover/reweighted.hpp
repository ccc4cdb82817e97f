#pragma once

#include <optional>
#include <vector>

#include "ellone/recover/recover.hpp"

namespace ellone {

struct Reweighting {
  /// The most solves after the first. It ends sooner once the weights settle.
  Index rounds = 4;
  /// Coefficients well above this size count as nonzero. By default it is the size of the
  /// coefficient of rank m / (4 log(n / m)) in the first solve, and at least 1e-3 of the largest.
  std::optional<double> epsilon = std::nullopt;
};

template <class Real>
struct Reweighted : Result<Real> {
  /// Those of the last solve, which is the one that the status and the proof are about.
  std::vector<double> weights;
  Index rounds = 0;
};

/// Iteratively reweighted l1 (Candès, Wakin and Boyd): each solve multiplies the weight of
/// coefficient c by epsilon / (|c| + epsilon), with c from the solve before. The penalty is one l1
/// norm, with or without a transform. Calls, time and limits cover all solves.
template <class Real>
Reweighted<Real> reweighted(const Operator<Real>& A, std::type_identity_t<Data<Real>> b,
                            const Penalty<Real>& penalty = l1<Real>(), Fit fit = {},
                            const Options& options = {}, const Reweighting& reweighting = {});

}  // namespace ellone

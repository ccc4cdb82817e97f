// Greedy pursuits. They solve no convex problem, so the best status is `uncertified`, the gap is
// infinite, and the objective is half the squared residual. Of the options they take the limits,
// `real`, the threads and the callback.
#pragma once

#include <optional>
#include <string>

#include "ellone/recover/recover.hpp"

namespace ellone {

/// They stop at a residual norm of eps, or at rounding level, or with that many nonzeros. By
/// default that is as many as there are measurements.
struct GreedyStop {
  double eps = 0;
  std::optional<Index> nonzeros = {};
};

/// Orthogonal matching pursuit: each step adds the column most correlated with the residual.
template <class Real>
Result<Real> omp(const Operator<Real>& A, std::type_identity_t<Data<Real>> b,
                 const GreedyStop& stop = {}, const Options& options = {});

struct StompRule {
  /// "fdr" controls the share of false discoveries, and "far" the rate of false alarms.
  std::string threshold = "fdr";
  /// That share or rate; by default 0.5 or 0.015.
  std::optional<double> level = {};
  Index stages = 30;
};

/// Stagewise OMP (Donoho, Tsaig, Drori and Starck): each stage adds all columns whose correlation
/// is too large for noise.
template <class Real>
Result<Real> stomp(const Operator<Real>& A, std::type_identity_t<Data<Real>> b,
                   const GreedyStop& stop = {}, const StompRule& rule = {},
                   const Options& options = {});

}  // namespace ellone

#pragma once

#include <functional>
#include <type_traits>

#include "ellone/functions/penalty.hpp"
#include "ellone/recover/options.hpp"
#include "ellone/recover/result.hpp"

namespace ellone {

/// Returns f(x), and writes its gradient. It may return infinity outside its domain.
template <class Real>
using SmoothFunction = std::function<double(View<const Real> x, View<Real> gradient)>;

/// Minimises f(x) + penalty(x) for any smooth convex f, by fixed-point continuation.
///
/// The method is "fpc", or by default "fpc_bb"; their option `tau` is here the first step, which is
/// halved as needed. Nothing proves a bound for an unknown f, so the paper's rule ends the solve as
/// `uncertified`, with `xtol` = tol unless it is given. `calls` counts the evaluations of f.
template <class Real>
Result<Real> minimize_l1(const std::type_identity_t<SmoothFunction<Real>>& f, const Space& space,
                         const Penalty<Real>& penalty, const Options& options = {});

}  // namespace ellone

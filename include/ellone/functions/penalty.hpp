#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "ellone/core/values.hpp"
#include "ellone/functions/function.hpp"
#include "ellone/operators/operator.hpp"

namespace ellone {

template <class Real>
struct PenaltyTerm;

/// The R(x) of a recovery problem: a sum of convex functions, each of x or of a transform of it.
/// Penalties scale and add.
template <class Real>
class Penalty {
 public:
  /// f(x), or f(W x). A norm gets every fit, and the methods for norms.
  Penalty(const Function<Real>& f, const std::optional<Operator<Real>>& W = {});

  Penalty operator+(const Penalty& other) const;
  Penalty operator*(double factor) const;
  friend Penalty operator*(double factor, const Penalty& penalty) { return penalty * factor; }

 private:
  friend struct PenaltyTerm<Real>;
  Penalty() = default;

  std::shared_ptr<const std::vector<PenaltyTerm<Real>>> terms_;
};

/// The sum of w_i |x_i|; complex entries count by modulus. A weight of 0 leaves an entry free, and
/// an infinite one holds it at 0.
template <class Real>
Penalty<Real> l1(Values weights = 1.0);

/// The same of W x. The weights are finite, one for each output of W.
template <class Real>
Penalty<Real> l1(const Operator<Real>& W, Values weights = 1.0);

/// The total variation: the sum of the Euclidean lengths of gradient(shape, periodic) x or, if not
/// isotropic, of the moduli of its parts. The shape is by default that of x.
template <class Real>
Penalty<Real> tv(const std::optional<Shape>& shape = std::nullopt, bool isotropic = true,
                 bool periodic = false);

/// Which differences a total variation takes; see differences(). No axes stand for all.
struct Variation {
  std::vector<Index> axes = {};
  /// With 2, x is piecewise linear: this is trend filtering.
  Index order = 1;
  bool isotropic = true;
  bool periodic = false;
};

template <class Real>
Penalty<Real> total_variation(const Shape& shape, const Variation& variation);

/// The sum over groups of w_g times the Euclidean length of the group. `groups` has a label for
/// each entry of x; the weights are finite, and in the order of rising labels.
template <class Real>
Penalty<Real> group_l1(std::vector<Index> groups, Values weights = 1.0);

/// The sum of the singular values of x as a matrix. The shape is by default that of x.
template <class Real>
Penalty<Real> nuclear(const std::optional<Shape>& shape = std::nullopt);

/// |x|^2 / 2
template <class Real>
Penalty<Real> squared_l2();

}  // namespace ellone

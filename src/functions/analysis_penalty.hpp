// R(x) = the sum over terms of weighted lengths of groups of W x. A group is one entry, or for
// isotropic total variation the differences along all axes at one point. K stacks the terms' W.
#pragma once

#include <optional>

#include "ellone/functions/penalty.hpp"
#include "functions/weighted_l1.hpp"

namespace ellone {

template <class Real>
class AnalysisPenalty {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  struct Term {
    Operator<Real> W;
    PerEntry<Real> weights;  // one a group
    Index planes;            // a group has one entry in each of so many equal parts of W x
    Index first;             // where W x starts in K x
    double frame_bound;      // c if Wᴴ W = c I, else 0
    bool is_gradient;
    bool has_zero_weights;

    template <class T>
    View<T> of(View<T> stacked) const {
      return stacked.part(first, W.range().real_size());
    }
  };

  // Checks the terms against the space of x, and divides the weights by unit().
  AnalysisPenalty(const Penalty<Real>& penalty, const Space& space, Workspace& workspace);

  double unit() const { return unit_; }
  const std::vector<Term>& terms() const { return terms_; }
  const Operator<Real>& K() const { return *K_; }
  Index size() const { return K_->range().real_size(); }
  // At least |K|.
  double norm() const { return norm_; }

  double value(In x, Workspace& workspace) const;
  // Replaces K x by the u for which Kᴴ u is the gradient of the envelope.
  Smoothed smooth(Out coefficients, double mu) const;
  // The largest length of a group over its weight, among positive weights.
  double polar(In u) const;
  void zero_unpenalised(Out u) const;

 private:
  void add_term(const PenaltyTerm<Real>& term, const Space& space, Workspace& workspace);
  template <class T, class Body>
  auto sum_groups(View<T> stacked, const Body& body) const;

  std::vector<Term> terms_;
  std::vector<std::vector<double>> unscaled_weights_;
  std::optional<Operator<Real>> K_;
  double norm_ = 0;
  double unit_ = 0;
  int threads_;
};

}  // namespace ellone

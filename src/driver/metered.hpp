#pragma once

#include "core/vector_math.hpp"
#include "driver/budget.hpp"
#include "operators/rewrites.hpp"

namespace ellone {

// factor * A, with each call counted against the budget. A stand-in counts toward the limit, but is
// not reported as a call.
template <class Real>
class Metered final : public TwoWayMap<Real> {
 public:
  Metered(const Operator<Real>& A, double factor, Budget& budget, bool is_stand_in = false)
      : TwoWayMap<Real>(A.domain(), A.range(), scaled(A, factor).structure()),
        A_(scaled(A, factor)),
        budget_(budget),
        is_stand_in_(is_stand_in) {}

  void apply(View<const Real> in, View<Real> out, bool back, Workspace& workspace) const override {
    is_stand_in_ ? budget_.spend_stand_in() : budget_.spend_call();
    try {
      apply_one_way(A_, in, out, back, workspace);
    } catch (const std::exception&) {
      // A user's code is not at fault if it overflows on an iterate that has run away.
      if (VectorMath<Real>(1).norm(in) < std::sqrt(std::numeric_limits<Real>::max())) throw;
      throw Stop{Status::precision_limit};
    }
  }

  // Aᴴ A counts as the two calls that it replaces.
  MaybeOperator<Real> offered_gram() const override {
    const auto once = make_operator<Metered>(offers::gram(A_), 1, budget_, is_stand_in_);
    return make_operator<Metered>(once, 1, budget_, is_stand_in_);
  }
  MaybeSymbol pulled_back(const offers::Symbol& S) const override { return pull_back(A_, S); }
  MaybeOperator<Real> synthesis() const override { return Rewrites<Real>::of(A_).synthesis(); }
  MaybeOperator<Real> uncropped() const override { return Rewrites<Real>::of(A_).uncropped(); }
  TwinForm<Real> twin() const override {
    return from_twins(
        [&](const auto& A) {
          return make_operator<Metered<Twin<Real>>>(A, 1, budget_, is_stand_in_);
        },
        A_);
  }
  MaybeColumns offered_columns() const override { return offers::columns(A_); }

 private:
  static Operator<Real> scaled(const Operator<Real>& A, double factor) {
    return factor == 1 ? A : factor * A;
  }

  Operator<Real> A_;
  Budget& budget_;
  bool is_stand_in_;
};

}  // namespace ellone

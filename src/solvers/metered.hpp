#pragma once

#include "ellone/operators/algebra.hpp"
#include "solvers/budget.hpp"

namespace ellone {

// factor * A, with each call counted against the budget.
template <class Real>
class Metered final : public LinearMap<Real> {
 public:
  Metered(const Operator<Real>& A, double factor, Budget& budget)
      : Metered(factor == 1 ? A : factor * A, budget) {}

  void forward(View<const Real> x, View<Real> y, Workspace& workspace) const override {
    budget_.spend_call();
    A_.apply(x, y, workspace);
  }
  void backward(View<const Real> y, View<Real> x, Workspace& workspace) const override {
    budget_.spend_call();
    A_.adjoint(y, x, workspace);
  }

 private:
  Metered(const Operator<Real>& A, Budget& budget)
      : LinearMap<Real>(A.domain(), A.range(), A.structure()), A_(A), budget_(budget) {}

  Operator<Real> A_;
  Budget& budget_;
};

}  // namespace ellone

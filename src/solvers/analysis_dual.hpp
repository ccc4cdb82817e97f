// A dual point for a penalty on K x needs a u with Kᴴ u = Aᴴ y exactly. Solvers have one that is
// nearly so; this mends the difference e: in one step through a tight frame, by a Poisson solve
// through the gradient, and otherwise by conjugate gradients on u and y together.
#pragma once

#include "solvers/constant_fit.hpp"
#include "solvers/solver.hpp"

namespace ellone {

template <class Real>
class AnalysisDual {
 public:
  using In = View<const Real>;

  // With total variation this also offers the best constant x, whose penalty is exactly 0.
  AnalysisDual(const Problem<Real>& problem, Referee<Real>& referee);

  // Offers a dual point near y_factor * y, given that u_factor * u nearly goes with it.
  void offer(double y_factor, In y, double u_factor, In u, In x);
  // The same for about that lam, with any penalty and bounds. g is Aᴴ y, or empty. Unless u
  // `has_direct`, the direct term's part of it is yet to be chosen.
  void offer_at(In y, In g, In u, bool has_direct, In x, double lam);

 private:
  using Term = typename AnalysisPenalty<Real>::Term;

  void prepare_gradient();
  void choose_direct(bool is_given, In x, double lam);
  bool offer_with_square(In x, double lam);
  void mend_and_offer(In x);
  double leave_to_bounds(In x);
  double measure_defect();
  void mend_through_frame();
  void mend_through_gradient();
  void mend_jointly(double goal);

  const Problem<Real>& problem_;
  Referee<Real>& referee_;
  const AnalysisPenalty<Real>& penalty_;
  const Term* frame_ = nullptr;
  const Term* gradient_ = nullptr;
  std::optional<Operator<Real>> poisson_;  // the pseudo-inverse of the Laplacian
  std::optional<ConstantFit<Real>> constants_;
  Buffer<Real> y_, g_, u_, defect_;
  Buffer<Real> outward_;  // the part of g that the bounds take
  Buffer<Real> direction_, product_, y_step_, u_step_, g_step_;
};

}  // namespace ellone

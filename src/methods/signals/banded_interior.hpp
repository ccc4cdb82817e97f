// A primal-dual interior-point method for a BandedProblem, with Mehrotra's corrector. With
// W x = p - q and a dual |u| <= w it follows
//
//   Aᵀ (b - A x) = Wᵀ u,    p (w - u) = q (w + u) = mu,
//
// and a step is one banded least-squares problem.
//
// S.-J. Kim, K. Koh, S. Boyd and D. Gorinevsky, "l1 trend filtering", SIAM Review 51, 2009.
#pragma once

#include "driver/driver.hpp"
#include "methods/signals/signal_solver.hpp"
#include "model/banded_problem.hpp"

namespace ellone {

class BandedInterior final : public SignalSolver, public Monitor, Solver {
 public:
  using Array = Eigen::ArrayXd;

  // `x_rounding` is that of the precision in which x is to be returned.
  BandedInterior(const Model<double>& model, BandedProblem problem, double x_rounding);
  void report_to(Driver& driver) { driver_ = &driver; }

  // Whether A x and W x fix x. If not, the steps would drift along what neither sees.
  bool is_determined();
  // The least lam at which W x = 0, if the rows of W start in different columns.
  std::optional<double> least_lam() const;

  double large_lam() override;
  bool solve(double lam) override;
  double squares() const override;
  double penalty() const override;
  Result<double> answer(double lam, double gap) override;

  bool review() override { return false; }
  void release_point() override {}
  Standing standing() const override;
  std::vector<double> point() const override;

 private:
  Outcome step() override;

  double lam_unit() const { return problem_.b_unit * (problem_.b_unit / problem_.x_unit); }
  void start(double lam);
  bool run_to(double accuracy);
  void measure();
  void find_direction(const Array& target);

  double lower_bound(Array& y, Array& u);
  void find_knots(bool wants_peaks, Array& slopes) const;
  void fit_knots(const Array& slopes, Array& x);
  Array polished(bool wants_peaks);
  void make_zeros_exact(const Array& slopes, Array& x) const;
  double objective_at(const Array& x);

  const Model<double>& model_;
  BandedProblem problem_;
  const BandRows &A_ = problem_.A, &W_ = problem_.W;
  double x_rounding_;
  Driver* driver_ = nullptr;
  BandFactor factor_;

  // The best x with W x = 0, and its residual. The iterates are the move from it, so an offset in
  // the data costs no digits.
  Array centre_, centred_b_;
  double lam_ = 0, accuracy_ = 0;
  Array w_;  // lam times the weights
  Array x_, r_, slope_, u_, p_, q_;
  Array over_upper_, over_lower_,
      stiffness_;                            // 1 / (w - u), 1 / (w + u), and the weights of a step
  Array dx_, du_, dp_, dq_, rows_, fitted_;  // of a step, and scratch between steps
  // p + q at two earlier iterates, of which the first had a far larger gap than there is now.
  struct Landmark {
    Array sizes;
    double complementarity = 0;
  };
  std::array<Landmark, 2> landmarks_;
  double objective_ = 0, complementarity_ = 0, infeasibility_ = 1;
  int steps_ = 0;
};

}  // namespace ellone

// Total variation along one axis, where Aᴴ A is diagonal: each line is solved directly. An l1 norm
// of x and bounds then act on that answer entry by entry (Friedman, Hastie, Höfling and Tibshirani,
// "Pathwise coordinate optimization", Annals of Applied Statistics 1, 2007).
#pragma once

#include "methods/signals/signal_solver.hpp"
#include "operators/axis.hpp"
#include "proof/judge.hpp"

namespace ellone {

class DirectVariation final : public SignalSolver {
 public:
  struct Form {
    // Nothing if the model is of another kind.
    static std::optional<Form> of(const Model<double>& model);

    Axis axis;
    double variation = 0, l1 = 0, square = 0;  // their factors in R
    PerEntry<double> gram = {};
  };

  DirectVariation(const Model<double>& model, Form form, Judge& judge, Budget& budget,
                  Workspace& workspace);

  double large_lam() override;
  bool solve(double lam) override;
  double squares() const override { return squares_; }
  double penalty() const override { return penalty_; }
  Result<double> answer(double lam, double gap) override;

 private:
  struct Sums {
    void operator+=(const Sums& other) { penalty += other.penalty, gap += other.gap; }
    double penalty = 0, gap = 0;
  };
  struct Line {
    std::vector<double> targets, weights, x;
  };

  Sums solve_line(Index line, double lam, Line& own);

  const Model<double>& model_;
  Form form_;
  Judge& judge_;
  int threads_;
  Vector<double> slopes_, x_, r_;  // the first is Aᴴ b
  double lam_ = -1, squares_ = 0, penalty_ = 0, gap_ = 0;
};

}  // namespace ellone

// Keeps the best point and the best lower bound of several attempts at one problem, each point as
// the user would get it and as the judge evaluates it.
#pragma once

#include "ellone/recover/result.hpp"
#include "proof/judge.hpp"

namespace ellone {

class BestAnswer {
 public:
  // If `is_single`, points are rounded to single precision.
  BestAnswer(const Model<double>& model, bool is_single, double tol, Budget& budget,
             Workspace& workspace);

  // After a change of the model's operator.
  void renew_judge();
  Judge& judge() { return *judge_; }

  // Of a problem that is no stricter than the model.
  void offer_bound(Result<double>& attempt);
  void forget_bound();
  // The next bound replaces this one, even if it is lower.
  void doubt_bound() { is_doubted_ = true; }
  // Returns its evaluation. If the judge is stopped, a first point is kept with its solver's
  // figures.
  Evaluation offer_point(Result<double>& attempt);
  Evaluation evaluate(View<const double> x);
  // Records that attempt's proof that no point is feasible, with its closest point.
  void concede(Result<double>& attempt);
  // Records that the objective falls without end from the best point.
  void concede_unbounded(Vector<double> ray);

  bool is_empty() const { return best_.x.size() == 0; }
  bool is_optimal() const;
  bool is_contradicted() const;
  const Result<double>& result() const { return best_; }
  const Evaluation& point() const { return point_; }
  // For an attempt at x / scales, or without scales at x. Empty if the point is of no use.
  WarmStart warm_start(const std::vector<double>& scales) const;

  // With the verdict, and otherwise that status.
  Result<double> conclude(Status status);

 private:
  void round(Vector<double>& x) const;
  std::pair<double, double> rank(const Evaluation& point) const;

  const Model<double>& model_;
  bool is_single_;
  double tol_;
  Budget& budget_;
  Workspace& workspace_;
  std::optional<Judge> judge_;
  Result<double> best_;
  Evaluation point_;
  bool is_judged_ = false, is_doubted_ = false;
};

}  // namespace ellone

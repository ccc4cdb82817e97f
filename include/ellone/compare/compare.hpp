// Several methods on one problem, to one criterion.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "ellone/recover/recover.hpp"

namespace ellone {

struct Contender {
  std::string method;
  std::map<std::string, Setting> options = {};
  std::string label = {};  ///< by default the method
};

struct ComparePlan {
  /// By default every method that takes the problem.
  std::vector<Contender> contenders = {};
  /// "gap": a proof of tol. "1": no more R(x) than NESTA with continuation has, and at most 1.05
  /// times its residual. "2": no more lam R(x) + |A x - b|^2 / 2 than it has.
  std::string criterion = "gap";
  /// What the errors are measured from; by default the solution.
  Values truth = {};
};

/// One method, at the point where it met the criterion or else ended.
struct Outing {
  std::string label;
  std::string fit;  ///< the form that it solved
  bool reached = false;
  Index calls = 0;
  double seconds = 0;
  double penalty = 0;
  double residual_norm = 0;
  double gap = 0;
  /// The distance from the truth: in l1 over the truth's norm, the largest entry, and Euclidean.
  double l1_error = 0;
  double max_error = 0;
  double l2_error = 0;
  Status status = Status::uncertified;  ///< `cancelled` if the criterion ended it
  std::vector<Record> history = {};
};

struct Comparison {
  /// The three forms of the problem that have one solution. A x = b has no lam.
  double eps = 0;
  double lam = 0;
  double tau = 0;
  /// A cancellation cuts them short.
  std::vector<Outing> outings;
};

/// Each method solves the given form if it can, and otherwise a matched one. The limits hold for
/// each.
template <class Real>
Comparison compare(const Operator<Real>& A, std::type_identity_t<Data<Real>> b,
                   const Penalty<Real>& penalty = l1<Real>(), Fit fit = {},
                   const ComparePlan& plan = {}, const Options& options = {});

}  // namespace ellone

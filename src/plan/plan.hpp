// One solve of a model: what its stages share, and the attempts that they make. table.cpp has the
// stages in their order.
#pragma once

#include "plan/attempt.hpp"
#include "proof/best_answer.hpp"

namespace ellone {

struct Request {
  const std::string& method;
  const Options& options;
  Budget& budget;
  Workspace& workspace;
  std::function<void(Standing&)> present = {};  // see Driver
};

// `given` is the same model in the precision that x is to be returned in.
template <class Real>
Result<double> solve(const Model<double>& model, const Model<Real>& given, const Request& request);

// A question that another solve has: by `auto`, in at most `share` calls, and without reports. A
// time limit or a cancellation throws Stop.
Result<double> solve_side(const Model<double>& model, double tol, Index share,
                          const Options& options, Budget& budget, Workspace& workspace,
                          WarmStart start = {});

class BandedInterior;
class ConeStage;

class Plan : public Request {
 public:
  // Most solves end within this many calls, so none is handed to another method sooner.
  static constexpr Index patience = 1000;
  // Of moderated weights, of solves around the last answer, and of tighter constraints. Each round
  // gains many digits or none.
  static constexpr int most_rounds = 4;

  Plan(Model<double> stated, const Model<float>* in_single, const Request& request);

  // The calls have run out if the judge could not have its own after another attempt.
  bool is_over();
  // Whether the methods are the plan's to choose.
  bool may_choose() const { return method == "auto" && options.stop != "paper"; }
  // Whether a stage after the first attempts may try other methods, and one for least squares.
  bool may_try_more() const { return may_choose() && (has_tried_double || model.is_general()); }
  bool may_rescue() const { return may_try_more() && !model.is_general(); }

  // The solver for a model whose operators are banded, or null.
  BandedInterior* banded();

  // Finds the costs of the interior-point methods, and `uneven_lengths`, once.
  void look_ahead();
  // That leaves only a lower estimate in `sparse_cost`, which this replaces.
  void settle_sparse_cost();
  // Throws once the first-order methods have cost as much as the interior-point method would, or if
  // they are slow and the columns turn out to be uneven.
  void yield_if_due();

  // The model with the weights that the methods are to see.
  Model<double> working() const;
  // One attempt in double precision, from the best answer so far. `scales` turn its x into that of
  // the model.
  Attempt<double> attempt_at(const Model<double>& restated, const std::vector<double>& scales = {});
  // Hands what an attempt found to the judge.
  void take(Attempt<double> found, bool has_true_bound = true);
  // Both of these, again with a tighter constraint if need be.
  void solve(Model<double> restated, const std::vector<double>& scales = {});
  // For a method that a limit has stopped: the judge gets the point that it has reached.
  void take_unfinished(const Monitor& monitor, Status why, ModelScales scales = {});
  // Where rounding has carried a proved x across its constraint, `solve` gets a tighter one.
  void with_margin(const std::function<void(Fit fit, bool is_stated)>& solve);

  Model<double> model;
  const Model<float>* single;  // null unless x is to be returned in single precision
  Driver driver{budget, options, present};
  BestAnswer best{model, single != nullptr, options.tol, budget, workspace};

  Status status = Status::precision_limit;  // of the last attempt
  Evaluation latest;                        // of its point
  bool has_tried_single = false, has_tried_double = false, has_evened = false;
  bool was_cut_short = false;  // the first attempt in double precision
  std::optional<bool> skips_single;
  std::optional<double> anchor;                     // of moderated weights
  std::optional<Index> interior_cost, sparse_cost;  // in calls
  std::optional<std::shared_ptr<BandedInterior>> banded_solver;
  bool has_stated_cones = false;
  std::shared_ptr<ConeStage> cone_stage;              // until it has run
  std::optional<std::vector<double>> uneven_lengths;  // of the columns

 private:
  bool is_sound_ = true;               // the last attempt's point
  Index first_call_ = budget.calls();  // of the attempt that runs
  bool has_looked_ = false, has_sparse_cost_ = false;
};

}  // namespace ellone

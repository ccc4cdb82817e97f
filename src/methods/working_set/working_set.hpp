// The working-set method for min |A x - b|^2 / 2 + lam R(x), or its eps or tau form, on an explicit
// matrix. A round admits the blocks that most break their optimality condition, solves the problem
// on the working set, and measures the result on all columns.
//
// M. Massias, A. Gramfort and J. Salmon, "Celer: a fast solver for the Lasso with dual
// extrapolation", ICML, 2018. R. Tibshirani et al., "Strong rules for discarding predictors in
// lasso-type problems", J. R. Stat. Soc. B 74, 2012.
#pragma once

#include "methods/working_set/root_finder.hpp"
#include "methods/working_set/subproblem.hpp"

namespace ellone {

struct Goal {
  Form form;
  double parameter;
  double tol;
  double next_lam = 0;  // of a path, which the screen then reads enough for
};

class WorkingSet {
 public:
  // Vectors are laid out as for a Design. `solves` is how many goals are to come.
  WorkingSet(const Design& design, const Blocks& blocks, std::vector<double> b, Index solves,
             Budget& budget);

  // From that x within the bounds. It takes a call, and another unless x is 0.
  void start(std::vector<double> x);
  void set_goal(const Goal& goal);
  // False if no round is likely to gain any more.
  bool improve();
  // One of these follows it. The first takes two calls. The second takes none and finds no
  // residual; it needs the Gram matrix of all columns, and says whether there is one.
  void measure();
  bool infer();

  View<const double> x() const { return x_; }
  View<const double> r() const { return r_; }
  double lam() const { return lam_; }
  double squares() const { return squares_; }
  double penalty() const { return penalty_; }
  const Screen& screen() const { return screen_; }
  // Slopes are split at `level` times their weight, and the square of R takes the rest.
  // Nothing if r is not orthogonal to the columns of weight 0, but for rounding.
  std::optional<Polar> true_polar(double level) const;
  double steepest() const { return steepest_; }
  // The size of the terms of A x.
  double reach() const { return reach_; }
  bool is_measured() const { return is_measured_; }
  // It takes a call. x is 0 outside the working set.
  double residual_norm(View<const double> x);

  // visit(place, value) for at least the nonzeros of x.
  template <class Visit>
  void for_nonzeros(const Visit& visit) const {
    for (const Index j : subproblem_.lines().columns()) {
      for (Index k = j * design_.depth(); k < (j + 1) * design_.depth(); ++k) visit(k, x_[k]);
    }
  }

  // The lower bound that scale r gives for the lam form, with rounding counted against it.
  struct Bound {
    double value = 0;
    double scale = 0;
    double objective_noise = 0;
  };
  Bound bound(double lam) const;

  // Whether lam keeps falling without a root, as on the way to A x = b.
  bool is_descending() const { return descents_ > 0; }
  bool may_be_exact() const;
  // x after a least-squares fit on its support, without the entries below `negligible` times |b|.
  struct Refit {
    std::vector<double> x;
    double residual;
  };
  std::optional<Refit> refit(double negligible);

 private:
  // A slope near its threshold will soon matter. The strong rule looks further ahead.
  static constexpr double near_share = 0.95, strong_share = 0.8;
  // A round admits half as many blocks as the support has, plus these; sparse ones are cheaper.
  static constexpr double dense_entering = 64, sparse_entering = 1000;
  // Far below the steepest slope left out, the problem on the working set is hard and says little
  // of the whole. So lam falls at a limited pace, which quickens while no block enters.
  static constexpr double lam_pace = 0.25, fastest_pace = 0.01, given_lam_pace = 0.4;
  static constexpr double least_lam_share = 1e-12;  // of the first; slopes are noise below it
  // Pruning pays on a set that is not small, once a part of it is well below its thresholds.
  static constexpr Index small_set = 128, pruned_part = 8;
  static constexpr double kept_share = 0.9, kept_share_with_gram = 0.75;
  // A subproblem is solved to a share of tol, or while violators are many, of their violation. On a
  // small set all digits come cheap.
  static constexpr double tol_share = 0.3, violation_share = 0.05;
  static constexpr double caution_cut = 0.1;  // of that share, each time that it gave no proof
  static constexpr double small_set_accuracy = 1e-13, finest_accuracy = 1e-14;
  static constexpr Index nonzeros_per_violator = 30;
  // A round is idle if nothing enters and lam changes by less than this share.
  static constexpr double idle_change = 1e-3;
  static constexpr int most_idle_rounds = 5, most_rounds = 200;
  static constexpr double steady_dual_growth = 1.05;  // see may_be_exact()

  struct Standing {
    Index support = 0;
    Index violators = 0;
  };

  Polar polar(double level) const;
  Standing standing();
  void prune();
  Index admit(double level, Index most);
  double accuracy(const Standing& now) const;
  void find_residual(View<const double> x, std::vector<double>& r);
  void fit(Listed members, SupportFactor& factor, double lam, View<double> x, View<double> r);
  bool is_faint(Index block, double error) const;
  void settle_free_blocks();
  double length_of(Index block, View<const double> x) const;
  double add_to_polar(const Member& member, double level, Polar& polar) const;

  const Design& design_;
  const Blocks& blocks_;
  Budget& budget_;
  std::vector<double> b_, x_, r_;
  double b_norm_ = VectorMath<double>(design_.threads()).norm(b_);
  bool takes_all_;
  Screen screen_{design_, blocks_};
  Subproblem subproblem_{design_, blocks_, b_norm_, budget_};
  RootFinder root_finder_;
  Goal goal_ = {};

  std::vector<double> g_;  // on the working set, as it lays them out
  double squares_ = 0;
  double along_b_ = 0;  // <b, r>
  double penalty_ = 0;
  double noise_ = 0;  // of a slope, over the length of its column
  double objective_noise_ = 0;
  double reach_ = 0;
  bool is_measured_ = false;

  double lam_ = 0;
  double steepest_ = 0;  // the largest slope over weight, at the start
  double first_lam_ = 0;
  double dual_length_ = 0;  // |r| / lam, a round earlier
  int descents_ = 0;        // rounds in a row that found neither a root nor a violator
  int idle_ = 0;
  int rounds_ = 0;
  double caution_ = 1;
  bool was_accurate_ = false;
  bool has_solved_ = false;
  bool was_rooted_ = false;
};

}  // namespace ellone

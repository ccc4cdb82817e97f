// The methods for a plain l1 norm and a Euclidean fit, in the order in which they take over:
//
//   matched_steps  where A acts like a random matrix, until its estimate of the error fails
//   primal_dual    until the proof, or until it has cost as much as Newton's method would
//   polishing      under A x = b whenever the support has settled, and after any proof
//   peaks          if it is slow and the columns are coherent, with as many calls as it has had
//   newton         on A written out, if that is small enough
#include "plan/l1_methods.hpp"

#include <optional>
#include <utility>

#include "methods/newton/dense_newton.hpp"
#include "methods/newton/support_polishing.hpp"
#include "methods/peaks/peak_method.hpp"
#include "methods/splitting/matched_steps.hpp"
#include "methods/splitting/primal_dual.hpp"
#include "plan/feasibility.hpp"
#include "proof/dual_correction.hpp"

namespace ellone {
namespace {

template <class Real>
class L1Methods {
 public:
  using In = View<const Real>;

  L1Methods(const Problem<Real>& problem, Certificate<Real>& certificate, Driver& driver)
      : problem_(problem),
        certificate_(certificate),
        driver_(driver),
        first_call_(calls()),
        feasibility_(problem, certificate, driver) {}

  Status solve(In x, In r) {
    const Outcome outcome = first_order(x, r);
    if (outcome == Outcome::stalled && !prove_stalled() && !feasibility_.is_refuted()) newton();
    if (outcome == Outcome::finished) newton();
    if (feasibility_.was_refuted()) return Status::infeasible;
    const bool exact =
        exact_ && certificate_.best_score().residual <= exact_roundings * problem_.residual_noise();
    if (certificate_.proved() && !exact) polish();
    return Status::precision_limit;
  }

 private:
  static constexpr double nearly_proved = 1e-2;  // from there, matched steps would start over
  // Entries below this many thresholds are noise, as is a residual of this many rounding errors.
  static constexpr double noise_thresholds = 30, exact_roundings = 30;
  static constexpr Index few_columns = 64;   // conjugate gradients are quick on so few in any case
  static constexpr Index settled_parts = 5;  // the support has settled if it changes by a fifth
  // The calls that polishing gets at least: for a proof, and for more digits with and without
  // noise.
  static constexpr Index proof_calls = 200, noisy_calls = 120, exact_calls = 300;
  static constexpr Index noisy_parts = 10;    // with noise, digits are cheap for m / 10 columns
  static constexpr double good_bound = 0.99;  // of the objective: its y is a better start than 0
  static constexpr double most_rows = 0.9;  // with more equations, the correction of y is too stiff
  static constexpr Index first_peaks = 1500, peaks_growth = 5;  // in calls, and of those
  // Newton's method takes about so many steps. It waits for some calls, and for no more than many.
  static constexpr double newton_steps = 50, least_newton_wait = 150, most_newton_wait = 2e4;

  Index calls() const { return problem_.budget.calls(); }
  Index calls_spent() const { return calls() - first_call_; }
  Outcome run(Solver& solver) { return driver_.run(solver, certificate_); }

  Index support_size(In x) const { return std::lround(problem_.R.summary(x, 0).divergence); }

  // Ends `proved`, `stalled`, `failed` if infeasible, or `finished` when Newton would be quicker.
  Outcome first_order(In x, In r) {
    Splitting<Real> state(problem_, certificate_);
    problem_.math.copy(state.x, x);
    problem_.math.copy(state.r, r);
    if (problem_.is_equality() && support_size(x) > 0 && polish_to_proof(x, 0))
      return Outcome::proved;

    std::optional<PrimalDual<Real>> primal_dual;
    const bool nearly_there = certificate_.error() < nearly_proved;
    if (MatchedSteps<Real>::suits(problem_) && !nearly_there) {
      if (matched_steps(state, primal_dual) == Outcome::proved) return Outcome::proved;
    } else {
      primal_dual.emplace(state, starting_dual(state.x));
    }

    while (true) {
      driver_.begin_stage("primal_dual");
      const Outcome outcome = run(*primal_dual);
      balance_ = primal_dual->step_size();
      if (outcome != Outcome::checkpoint) return outcome;
      if (feasibility_.is_doubtful() && feasibility_.is_refuted()) return Outcome::failed;
      if (is_time_to_polish(state.x) && polish_to_proof(state.x, 0)) return Outcome::proved;
      if (calls_spent() >= newton_cost()) return Outcome::finished;
      if (calls_spent() >= next_peaks_ && is_proved_by_peaks()) return Outcome::proved;
    }
  }

  // Offered columns have had their turn.
  bool is_proved_by_peaks() {
    const auto peaks =
        make_peak_method<Real>(problem_, certificate_, {}, {infinity, calls_spent()});
    next_peaks_ = peaks ? peaks_growth * calls_spent() : std::numeric_limits<Index>::max();
    if (peaks) driver_.begin_stage("peaks");
    return peaks && run(*peaks) == Outcome::proved;
  }

  // Runs that method, and leaves `next` ready to go on from it.
  Outcome matched_steps(Splitting<Real>& state, std::optional<PrimalDual<Real>>& next) {
    driver_.begin_stage("matched_steps");
    MatchedSteps<Real> matched(state);
    Outcome outcome = run(matched);
    if (outcome == Outcome::checkpoint) {
      if (problem_.is_equality() &&
          polish_to_proof(state.x, noise_thresholds * matched.threshold())) {
        return Outcome::proved;
      }
      if (!exact_) driver_.begin_stage("matched_steps");
      outcome = exact_ ? Outcome::failed : run(matched);
    }
    if (outcome == Outcome::finished) {
      next.emplace(state, matched.equivalent_step(), matched.best_step());
    } else if (outcome == Outcome::failed) {
      problem_.math.copy(state.x, certificate_.best_point());
      problem_.residual(state.x, state.r);
      next.emplace(state, starting_dual(state.x));
    }
    return outcome;
  }

  // A dual point that proves little is a worse start than none.
  In starting_dual(In x) const {
    const double objective = certificate_.objective(certificate_.best_score());
    const bool useful = support_size(x) > 0 && certificate_.lower_bound() > objective / 2;
    return useful ? certificate_.best_dual() : In();
  }

  // Conjugate gradients are quick on up to half as many columns as rows.
  Index cheap_support() const {
    return std::max(problem_.m() / 2, std::min<Index>(problem_.m(), few_columns));
  }

  bool is_time_to_polish(In x) {
    if (!problem_.is_equality() || calls() < next_polishing_) return false;
    const Index size = support_size(x);
    const Index previous = std::exchange(last_support_size_, size);
    return size > 0 && size <= cheap_support() && std::abs(size - previous) <= size / settled_parts;
  }

  // Solves A x = b on the support, then looks for the dual point that proves it optimal.
  bool polish_to_proof(In x, double negligible) {
    if (negligible == 0 && support_size(x) > cheap_support()) return false;
    driver_.begin_stage("polishing");
    const Index start = calls();
    const Index allowance = std::max<Index>(proof_calls, calls_spent());
    Outcome outcome = Outcome::failed;
    std::optional<DualCorrection<Real>> correction;
    {
      SupportPolishing<Real> polishing(problem_, certificate_, x, negligible, cheap_support(),
                                       start + allowance);
      outcome = driver_.run_out(polishing, certificate_);
      const double objective = problem_.R.value(polishing.point());
      exact_ = polishing.is_exact() && certificate_.best_score().penalty == objective;
      if (outcome != Outcome::proved && exact_) {
        Buffer<Real> y(problem_.m());
        problem_.math.scale(y, certificate_.lower_bound() > good_bound * objective ? 1 : 0,
                            certificate_.best_dual());
        correction.emplace(problem_, certificate_, polishing.point(), y, 1, most_equations(),
                           calls() + 2 * allowance);
      }
    }
    if (correction) outcome = run(*correction);
    next_polishing_ = calls() + 2 * (calls() - start);
    return outcome == Outcome::proved;
  }

  Index most_equations() const {
    return std::max(cheap_support(), static_cast<Index>(most_rows * problem_.m()));
  }

  bool prove_stalled() {
    if (problem_.is_equality() && polish_to_proof(certificate_.best_point(), 0)) return true;
    certificate_.correct_dual();
    return certificate_.review();
  }

  // More digits than were asked for, where they come cheap.
  void polish() {
    const Index largest =
        problem_.is_equality()
            ? cheap_support()
            : std::max(problem_.m() / noisy_parts, std::min<Index>(problem_.m(), few_columns));
    if (support_size(certificate_.best_point()) > largest) return;
    driver_.begin_stage("polishing");
    SupportPolishing<Real> polishing(
        problem_, certificate_, certificate_.best_point(), 0, 5 * largest / 4 + 2,
        calls() +
            std::max<Index>(problem_.is_equality() ? exact_calls : noisy_calls, calls_spent()));
    driver_.run_out(polishing, certificate_);
    // Rounding may favour a point that lacks the zeros.
    if (!polishing.is_exact() ||
        support_size(polishing.point()) >= support_size(certificate_.best_point()))
      return;
    certificate_.offer_point(polishing.point(), polishing.score());
    certificate_.adopt_if_proved();
    certificate_.release_point();
  }

  // What DenseNewton would cost, in calls. Switching once that many are spent at most doubles the
  // time of either choice.
  Index newton_cost() const {
    const auto m = static_cast<double>(problem_.m());
    const auto n = static_cast<double>(problem_.n());
    if (!can_write_out(problem_.A)) return std::numeric_limits<Index>::max();
    const double call = flops_of_a_call(problem_.A);
    const double side = std::min(m, n);
    const double newton_step = 3 * m * n + side * side * m / 8;
    return std::lround(least_newton_wait + side +
                       std::min(newton_steps * newton_step / call, most_newton_wait));
  }

  void newton() {
    if (!can_write_out(problem_.A)) return;
    driver_.begin_stage("newton");
    const Eigen::MatrixXd matrix = write_out(problem_.A, problem_.workspace);
    const auto solver =
        make_dense_newton<Real>(problem_, certificate_, matrix, certificate_.best_point(),
                                certificate_.best_dual(), balance_);
    Outcome outcome = Outcome::checkpoint;
    while (outcome == Outcome::checkpoint) {
      driver_.begin_stage("newton");
      outcome = run(*solver);
      if (outcome == Outcome::checkpoint && feasibility_.is_doubtful() && feasibility_.is_refuted())
        return;
    }
    if (outcome == Outcome::stalled && !feasibility_.is_refuted()) prove_stalled();
  }

  const Problem<Real>& problem_;
  Certificate<Real>& certificate_;
  Driver& driver_;
  Index first_call_;
  double balance_ = 1;
  Index next_polishing_ = 0, next_peaks_ = first_peaks;
  Index last_support_size_ = 0;
  bool exact_ = false;  // the best point solves A x = b to rounding
  Feasibility<Real> feasibility_;
};

}  // namespace

template <class Real>
Status solve_l1(const Problem<Real>& problem, Certificate<Real>& certificate, Driver& driver,
                View<const Real> x, View<const Real> r) {
  return L1Methods<Real>(problem, certificate, driver).solve(x, r);
}

ELLONE_INSTANTIATE(solve_l1);

}  // namespace ellone

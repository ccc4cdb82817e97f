// An attempt at a model of least squares. It is scaled, and its candidates go to a Certificate.
#pragma once

#include "methods/peaks/peak_method.hpp"
#include "methods/simplex/dantzig_rounds.hpp"
#include "methods/simplex/pivots_in_turns.hpp"
#include "methods/splitting/circulant_metric.hpp"
#include "methods/splitting/diagonal_admm.hpp"
#include "methods/splitting/preconditioned.hpp"
#include "methods/working_set/explicit_method.hpp"
#include "model/scaled_problem.hpp"
#include "papers/methods.hpp"
#include "plan/attempt.hpp"
#include "plan/l1_methods.hpp"
#include "plan/least_penalty.hpp"
#include "plan/plan.hpp"
#include "plan/watched.hpp"

namespace ellone {

template <class Real>
class LeastSquaresAttempt {
 public:
  using In = View<const Real>;

  LeastSquaresAttempt(const Model<Real>& model, const AttemptContext& context)
      : model_(model), context_(context) {
    if (context.judge) scaled_.use_judge(*context.judge);
    certificate_.keeps_term_duals = model.wants_term_duals;
  }

  Monitor& monitor() { return certificate_; }

  std::optional<Status> prepare() {
    x_ = scaled_.import_point(context_.options.warm_start.x, context_.is_resumed);
    y_ = scaled_.import_dual(context_.options.warm_start.dual);
    is_warm_ = x_.size() > 0;
    if (problem_.form == Form::level && is_level_too_low()) return Status::infeasible;
    if (!has_lam_) {
      if (columns_ && !is_warm_ && starts_at_zero(problem_, *columns_))
        working_set_.emplace(*columns_, problem_, certificate_, certificate_.best_point());
      problem_.parameter =
          model_.fit.value * (working_set_ ? working_set_->steepest() : steepest_slope());
      has_lam_ = true;
    }
    simplify_penalty();
    return optimal_if(certificate_.proved());
  }

  // A tight frame does well without its columns, and so does a picture in one.
  bool has_coherent_columns() {
    // Explicit columns have a working set of their own, whose dense Gram matrix is made for them.
    constexpr double least_coherence = 0.6, least_explicit_coherence = 0.8;
    if (names_method() || (columns_ && !columns_->design.stored().layout().is_sparse)) return false;
    const bool may_fetch = !problem_.spectrum.tight && !columns_ && !frame_for(problem_);
    const double least = columns_ ? least_explicit_coherence : least_coherence;
    chosen_ =
        make_peak_method<Real>(problem_, certificate_, x_, {least, may_fetch ? Plan::patience : 0});
    return chosen_ != nullptr;
  }

  // The next method takes the best point as a warm start.
  std::optional<Status> by_peaks() {
    working_set_.reset();
    if (driver_.run(*chosen_, certificate_) == Outcome::proved) return Status::optimal;
    chosen_.reset();
    problem_.math.copy(x_ = Buffer<Real>(problem_.n()), certificate_.best_point());
    is_warm_ = true;
    return {};
  }

  bool has_columns() {
    return columns_ && !is_dantzig() && (problem_.form == Form::ball || problem_.parameter > 0);
  }

  // What it leaves unproved goes to the methods for any operator.
  std::optional<Status> by_working_set() {
    if (!is_warm_) problem_.math.copy(x_ = Buffer<Real>(problem_.n()), certificate_.best_point());
    if (is_warm_ && problem_.is_equality()) {
      if (y_.size() > 0) offer_warm_start(x_, y_, r_);
      if (is_settled()) return Status::optimal;
      problem_.math.scale(x_, short_of_the_fit, x_);
      problem_.R.prox(x_, 0, x_);
    }
    if (!working_set_) working_set_.emplace(*columns_, problem_, certificate_, x_);
    if (working_set_->solve(driver_)) return Status::optimal;
    working_set_.reset();
    scaled_.use_operator();
    return hand_on();
  }

  bool lacks_start() { return !has_columns(); }

  std::optional<Status> choose_start() {
    if (columns_ && !is_dantzig()) scaled_.use_operator();
    if (problem_.form != Form::ball && try_origin()) return Status::optimal;
    if (is_warm_) {
      offer_warm_start(x_, y_, r_);
      return optimal_if(is_settled());
    }
    problem_.R.origin(x_ = Buffer<Real>(problem_.n()));
    problem_.math.copy(r_, scaled_.origin_residual());
    y_ = Buffer<Real>();
    return {};
  }

  bool has_dantzig_columns() {
    return columns_ && is_dantzig() && context_.options.options.empty() &&
           !model_.A.range().is_complex() && DantzigRounds::takes(columns_->blocks, *model_.bounds);
  }

  // Its rounds are in the user's units, and each is judged as a warm start would be.
  std::optional<Status> by_dantzig_working_set() {
    DantzigRounds method(columns_->design, columns_->blocks, *model_.bounds,
                         columns_->import_y(model_.b), model_.fit.value, context_.budget);
    Buffer<Real> r(problem_.m());
    Stepping rounds([&] {
      if (!method.improve()) return Outcome::finished;
      offer_warm_start(scaled_.import_point(method.x()), scaled_.import_dual(method.z()), r);
      return Outcome::running;
    });
    driver_.run(rounds, certificate_);
    if (!is_settled()) certificate_.repair_dual();
    return optimal_if(is_settled());
  }

  bool names_method() { return context_.method != "auto"; }
  std::optional<Status> by_named_method() {
    driver_.begin_stage(context_.method);
    return run_watched(*make_solver(context_.method, setup()), setup(), certificate_, driver_);
  }

  bool is_l1() { return problem_.terms.empty() && !is_dantzig(); }
  std::optional<Status> by_l1_methods() {
    return solve_l1<Real>(problem_, certificate_, driver_, x_, r_);
  }

  bool is_diagonal() { return !!(chosen_ = make_diagonal_admm<Real>(problem_, certificate_, x_)); }
  bool has_metric() {
    return !!(chosen_ = make_preconditioned<Real>(problem_, certificate_, x_, r_));
  }
  std::optional<Status> by_chosen() {
    x_ = Buffer<Real>(), r_ = Buffer<Real>();  // it has its own
    const auto status = run_watched(*chosen_, setup(), certificate_, driver_);
    chosen_.reset();
    return status ? status : hand_on();
  }

  std::optional<Status> by_primal_dual() {
    PivotsInTurns<Real> solver(setup());
    return run_watched(solver, setup(), certificate_, driver_);
  }

  Attempt<Real> outcome(Status status) {
    const bool is_proved = status != Status::infeasible && has_lam_ && certificate_.proved();
    const Units& units = scaled_.units();
    const Standing standing = certificate_.standing(certificate_.best_score());
    const In y = certificate_.best_dual(), u = certificate_.best_term_duals();
    certificate_.release_point();
    chosen_.reset();
    Result<Real> result;
    result.status = is_proved ? Status::optimal : status;
    result.x = exported(certificate_.best_point(), units.x);
    require(result.x.allFinite(), "x is too large for this precision; rescale A or b");
    result.dual.resize(y.size() + u.size());
    result.dual << exported(y, units.dual(problem_.form)),
        exported(u, units.dual(problem_.form) * (units.b / units.x));
    scaled_.restore_dual(result.dual);
    result.objective = standing.objective;
    result.residual_norm = standing.residual_norm;
    result.gap = standing.gap;
    result.lower_bound = certificate_.lower_bound() * units.objective(problem_.form);
    result.lam = has_lam_ ? certificate_.lam() * units.lam() : std::nan("");
    return {std::move(result),
            {.rounding = scaled_.measured_rounding(),
             .column_norms = scaled_.column_norms(),
             .is_sound = !is_proved || certificate_.is_sound(),
             .is_cancelled = status == Status::cancelled}};
  }

 private:
  // An x that meets A x = b tells nothing of lam, but this multiple of it does.
  static constexpr double short_of_the_fit = 0.99;

  static std::optional<Status> optimal_if(bool is_proved) {
    return is_proved ? std::optional(Status::optimal) : std::nullopt;
  }
  bool is_dantzig() const { return model_.fit.kind == Fit::Kind::delta; }
  bool is_settled() const { return certificate_.proved() && certificate_.error() <= problem_.tol; }
  Setup<Real> setup() {
    return {problem_,
            certificate_,
            x_,
            r_,
            y_,
            is_warm_,
            scaled_.units(),
            MethodOptions(context_.options)};
  }

  // The next method starts from the best point.
  std::optional<Status> hand_on() {
    problem_.math.copy(x_ = Buffer<Real>(problem_.n()), certificate_.best_point());
    problem_.residual(x_, r_ = Buffer<Real>(problem_.m()));
    y_ = Buffer<Real>();
    is_warm_ = false;
    return {};
  }

  // Where R plays no part in the objective or must vanish, the problem is one of least squares.
  void simplify_penalty() {
    if (problem_.form == Form::ball || problem_.parameter > 0) return;
    if (problem_.form == Form::level && !problem_.terms.empty() && !problem_.terms.is_definite())
      return;
    if (!problem_.terms.empty()) problem_.R = problem_.R.reweighted([](double) { return 1.0; });
    problem_.terms = {};
    problem_.R =
        problem_.R.reweighted(problem_.form == Form::level ? held_if_penalised : free_unless_held);
  }

  // The least lam at which every penalised entry stays at its origin.
  double steepest_slope() {
    Buffer<Real> g(problem_.n());
    problem_.adjoint(scaled_.origin_residual(), g);
    return problem_.R.polar(g, certificate_.best_point()).value;
  }

  // Whether no x within the bounds has a penalty of tau. The origin has the least of a plain one.
  bool is_level_too_low() {
    const double allowed = problem_.parameter * (1 + problem_.tol);
    if (certificate_.best_score().penalty <= allowed) return false;
    Buffer<Real> x(problem_.n());
    Buffer<Real> r(problem_.m());
    problem_.math.copy(x, certificate_.best_point());
    Score score = certificate_.best_score();
    if (!problem_.terms.empty()) {
      if (least_penalty<Real>(problem_, driver_, x) <= allowed) return false;
      score = {.penalty = problem_.penalty(x), .residual = problem_.residual(x, r)};
    }
    certificate_.concede(x, score, certificate_.best_dual());
    return true;
  }

  // A large lam makes the origin the exact answer.
  bool try_origin() {
    if (!problem_.terms.empty()) return try_origin_by_norm();
    Buffer<Real> g(problem_.n());
    const In origin = certificate_.best_point();
    problem_.adjoint(scaled_.origin_residual(), g);
    certificate_.offer_dual(1, scaled_.origin_residual(), g, origin);
    const bool held = problem_.form == Form::level
                          ? problem_.parameter == 0
                          : problem_.R.polar(g, origin).value <= problem_.parameter;
    return held && certificate_.proved();
  }

  bool try_origin_by_norm() {
    const auto& analysis = problem_.terms;
    if (!analysis.direct() || problem_.form != Form::penalised) return false;
    Buffer<Real> u(analysis.size());
    problem_.math.zero(u);
    const In origin = certificate_.best_point();
    TransformBound<Real>(problem_, certificate_)
        .offer_at(scaled_.origin_residual(), {}, u, false, origin, problem_.parameter);
    certificate_.release_point();
    constexpr double exact_roundings = 100;  // a near miss is left to the methods, for its zeros
    return certificate_.proved() && certificate_.error() <= exact_roundings * problem_.rounding;
  }

  void offer_warm_start(In x, In y, View<Real> r) {
    Buffer<Real> g(problem_.n());
    problem_.math.copy(g, x);
    const Score score = {.penalty = problem_.penalty(x), .residual = problem_.final_residual(g, r)};
    certificate_.offer_point(x, score);
    certificate_.release_point();
    if (!problem_.terms.empty()) return;  // a bound would need the transform's dual too
    problem_.adjoint(r, g);
    const double polar = problem_.R.polar(g, x).value;
    certificate_.offer_dual(problem_.form == Form::ball && polar > 0 ? 1 / polar : 1, r, g, x);
    if (!y.empty()) {
      problem_.adjoint(y, g);
      certificate_.offer_dual(1, y, g, x);
    }
    certificate_.offer_point(x, score);  // the bounds may have proved it since
    certificate_.release_point();
  }

  Vector<Real> exported(In values, double unit) const {
    Vector<Real> out(values.size());
    for (Index i = 0; i < values.size(); ++i) out[i] = static_cast<Real>(values[i] * unit);
    return out;
  }

  const Model<Real>& model_;
  const AttemptContext& context_;
  Driver& driver_ = context_.driver;
  std::unique_ptr<ColumnProblem> columns_ =
      names_method() ? nullptr
                     : ColumnProblem::of(model_.A, model_.penalty, *model_.bounds,
                                         context_.workspace.threads());
  ScaledProblem<Real> scaled_{model_, context_.options, context_.budget, context_.workspace,
                              is_dantzig() ? nullptr : columns_.get()};
  Problem<Real>& problem_ = scaled_.problem();
  Certificate<Real> certificate_{problem_, scaled_.units(),
                                 problem_.residual_norm(scaled_.origin_residual())};
  bool has_lam_ = model_.fit.kind != Fit::Kind::lam_ratio;
  Buffer<Real> x_, r_{problem_.m()}, y_;  // where the next method starts; y may be empty
  bool is_warm_ = false;                  // whether the user chose that
  std::optional<ExplicitMethod<Real>> working_set_;
  std::unique_ptr<Solver> chosen_;  // by the condition of its row
};

}  // namespace ellone

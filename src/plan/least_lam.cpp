// With x the best fit of R(x) = 0 and g = Aᴴ (b - A x), it is the largest <g, d> / R(d) over the
// directions d in which x can move.
#include "plan/least_lam.hpp"

#include "core/random.hpp"
#include "driver/metered.hpp"
#include "methods/signals/banded_interior.hpp"
#include "methods/splitting/dual_norm.hpp"
#include "model/import.hpp"
#include "model/restatements.hpp"
#include "model/written_out.hpp"
#include "plan/null_space.hpp"

namespace ellone {
namespace {

// A lam within this share of the right one serves, once the search has had its steps. Their number
// times the size of a step is about this much work, which takes a few hundredths of a second.
constexpr double serving_accuracy = 1e-2;
constexpr double search_work = 0x1p20;
constexpr double most_search_steps = 2000;
// The residual is right to the square root of the gap.
constexpr double null_fit_tol = 1e-10;

// The two differ by at most 1%, and on small problems by about tol.
struct Bracket {
  double lower;
  double upper;
};

class LeastLam {
 public:
  LeastLam(const Model<double>& model, const Options& options, Budget& budget, Workspace& workspace)
      : model_(model),
        options_(options),
        budget_(budget),
        workspace_(workspace),
        math_(workspace.threads()),
        A_(make_operator<Metered<double>>(model.A, 1, budget)),
        x_(model.origin()),
        r_(model.b.size()),
        g_(x_.size()) {}

  Bracket find() {
    if (!is_plain(model_.penalty)) return find_for_analysis();
    const PerEntry<double> weights = {total_weights(model_.penalty, A_.domain().size())};
    has_zero(weights) ? fit_null_space() : measure_residual();
    find_slopes();
    double most = 0;
    for (Index i = 0; i < A_.domain().size(); ++i) {
      if (weights[i] > 0)
        most = std::max(most, modulus_at<double>(g_, i, A_.domain().field) / weights[i]);
    }
    return in_units({most, most});
  }

 private:
  Bracket in_units(Bracket of_g) const { return {of_g.lower * g_unit_, of_g.upper * g_unit_}; }

  Bracket find_for_analysis() {
    // Weights far above the least keep their entries of d at 0, moderated or not.
    const Penalty<double> given = moderated(model_.penalty, weight_range(model_.penalty).least);
    const AnalysisPenalty<double> whole(given, A_.domain(), 1, false, workspace_);
    require(
        whole.has_definite_norm() || whole.q() == 0,
        "lam_ratio needs a penalty that vanishes at some lam, which a square does not; give lam");
    const Penalty<double> norms = map_terms<double>(given, [](PenaltyTerm<double> term) {
      if (term.is_square()) term.factor = 0;
      return term;
    });
    const AnalysisPenalty<double> penalty(norms, A_.domain(), 1, false, workspace_);
    const bool is_known = penalty.has_definite_norm() || penalty.is_variation();
    const char* unknown =
        "lam_ratio cannot tell where this penalty vanishes within the bounds; give lam";
    require(is_known || !model_.has_bounds(), "{}", unknown);
    penalty.has_definite_norm() ? measure_residual() : fit_null_space();
    require(!is_known || penalty.value(x_) == 0, "{}", unknown);

    const bool is_alone = penalty.direct() && penalty.terms().size() == 1;
    const bool is_separable = is_alone && penalty.direct()->is_on_entries;
    const Bounds directions = find_slopes(is_separable);
    const bool is_free = directions.lower.empty();
    if (g_unit_ == 0) return {0, 0};
    if (!is_separable && !is_free) return in_units(by_recovery(norms, directions));
    std::optional<Bracket> found;
    if (is_alone) found = {penalty.polar(g_), penalty.polar(g_)};
    if (!is_alone && DualNorm::takes(penalty)) found = by_splitting(penalty);
    if (!found) return in_units(by_recovery(norms, directions));
    return in_units({found->lower / penalty.unit(), found->upper / penalty.unit()});
  }

  void measure_residual() {
    math_.zero(r_);
    if (math_.norm(x_) > 0) A_.apply(x_, r_, workspace_);
    if (!model_.loss) return math_.subtract(r_, model_.b, r_);
    // Minus a subgradient of the loss stands for the residual.
    const Function<double>& loss = *model_.loss;
    const Context context = {A_.range(), workspace_};
    const double step = 1 / vanishing_step<float>;
    std::vector<double> Ax = r_;
    if (loss->abilities().gradient) {
      require(loss->gradient(Ax, r_, context) < infinity, "the loss is not finite at 0; give lam");
    } else {
      require(!loss->abilities().opaque, "lam_ratio needs the gradient of your loss; give lam");
      math_.scale(Ax, step, Ax);
      loss->conjugate_prox(Ax, step, r_, context);
    }
    math_.scale(r_, -1, r_);
  }

  // Within bounds the best constant is the nearest to the best of all, as the fit is a parabola.
  void fit_null_space() {
    require(!model_.loss, "with a loss, lam_ratio needs a penalty that is 0 at 0 alone; give lam");
    const bool is_variation =
        find_term(model_.penalty, [](const auto& term) { return !!term.differences; });
    if (!model_.has_bounds() || is_variation)
      basis_ = null_basis(model_, budget_.calls_left() / 4, workspace_);
    if (!basis_) return solve_for_null_fit();
    const NullFit fit = fit_basis(model_, *basis_, budget_, workspace_);
    for (Index j = 0; j < fit.x.size(); ++j)
      x_[j] = std::clamp(fit.x[j], model_.lower(j), model_.upper(j));
    std::ranges::equal(x_, fit.x) ? math_.copy(r_, fit.r) : measure_residual();
  }

  // The dual of the problem with a tau of 0 is its residual, with no part in the null space.
  void solve_for_null_fit() {
    Model<double> side = model_;
    side.fit = Tau{0};
    const Index share = budget_.calls_left() / 2;
    const Result<double> fit = solve_side(side, null_fit_tol, share, options_, budget_, workspace_);
    const bool is_exact = fit.residual_norm <= options_.tol * options_.tol * math_.norm(model_.b);
    if (fit.status == Status::call_limit && !(fit.gap <= options_.tol) && !is_exact)
      throw Stop{fit.status};
    x_.assign(fit.x.begin(), fit.x.end());
    fit.gap <= options_.tol* options_.tol ? math_.copy(r_, fit.dual) : measure_residual();
  }

  // Sets g, over its length. Returns the directions in which x can move, or none if it can in all.
  // A norm that adds up over the entries or their groups ignores slopes that point out of the box.
  Bounds find_slopes(bool drops_blocked = true) {
    A_.adjoint(r_, g_, workspace_);
    Bounds directions;
    bool is_blocked = false, can_move = !model_.has_bounds();
    for (Index i = 0; i < std::ssize(x_) && model_.has_bounds(); ++i) {
      const double lower =
          directions.lower.reals.emplace_back(x_[i] == model_.lower(i) ? 0 : -infinity);
      const double upper =
          directions.upper.reals.emplace_back(x_[i] == model_.upper(i) ? 0 : infinity);
      is_blocked = is_blocked || lower == 0 || upper == 0;
      can_move = can_move || std::clamp(g_[i], lower, upper) != 0;
      if (drops_blocked) g_[i] = std::clamp(g_[i], lower, upper);
    }
    g_unit_ = can_move && !is_rounding() ? math_.norm(g_) : 0;
    math_.scale(g_, g_unit_ > 0 ? 1 / g_unit_ : 0, g_);
    return is_blocked ? directions : Bounds();
  }

  // Whether x fits as well as any, so that g is only what rounding leaves. For a random
  // y, each entry of Aᴴ y has about the length of its column, over the root of their number of
  // rows.
  bool is_rounding() {
    constexpr double roundings = 10;  // of a projection on the null space
    const double noise = roundings * model_.rounding, misfit = math_.norm(r_),
                 size = math_.norm(model_.b);
    if (misfit <= noise * size && !model_.loss) return true;
    if (!basis_) return false;
    std::vector<double> y(r_.size()), terms(g_.size());
    Random(0).fill_direction<double>(y);
    A_.adjoint(y, terms, workspace_);
    // The factor allows for entries that come out small by chance.
    const double reach = rounding_margin * noise * misfit * std::sqrt(r_.size());
    return std::ranges::equal(g_, terms, [&](double slope, double term) {
      return std::abs(slope) <= reach * std::abs(term);
    });
  }

  // The searches do not apply A. Their steps count as calls, as the transforms of the alternating
  // direction method do, unless A runs a user's code, whose own count they would not match.
  template <class Search>
  auto counted(const Search& search) {
    if (!model_.A.structure().opaque) return search(budget_);
    Budget own(options_.max_calls, options_.max_seconds - budget_.seconds(), options_.cancel);
    return search(own);
  }

  std::optional<Bracket> by_splitting(const AnalysisPenalty<double>& penalty) {
    return counted([&](Budget& budget) -> std::optional<Bracket> {
      const double steps =
          std::min({search_work / static_cast<double>(penalty.size()), most_search_steps,
                    static_cast<double>(budget.calls_left()) / 8});
      DualNorm search(penalty, g_, budget, workspace_);
      for (double step = 0; step < most_search_steps; ++step) {
        const double accuracy =
            step < steps ? std::min(options_.tol, serving_accuracy) : serving_accuracy;
        if (search.upper() - search.lower() <= accuracy * search.upper()) break;
        search.step();
      }
      if (search.lower() < (1 - serving_accuracy) * search.upper()) return {};
      return Bracket{search.lower(), search.upper()};
    });
  }

  // One over the least R(d) with <g, d> = 1, which is a recovery from one measurement. Rounding
  // leaves g a part in the null space, which d must then be kept out of.
  Bracket by_recovery(const Penalty<double>& norms, const Bounds& directions) {
    const Index nulls = basis_ && directions.lower.empty() ? basis_->cols() : 0;
    Eigen::MatrixXd rows(1 + nulls, std::ssize(g_));
    rows.row(0) = Eigen::Map<const Eigen::RowVectorXd>(g_.data(), rows.cols());
    for (Index k = 0; k < nulls; ++k) rows.row(1 + k) = basis_->col(k).normalized();
    const Eigen::VectorXd first = Eigen::VectorXd::Unit(rows.rows(), 0);
    const Model<double> side = {as_operator(rows, A_.domain(), {{rows.rows()}}), first, norms,
                                &directions, Exact{}};
    const Result<double> least = counted([&](Budget& budget) {
      const double tol =
          std::ssize(g_) * most_search_steps > search_work ? serving_accuracy : options_.tol;
      return solve_side(side, tol, budget.calls_left(), options_, budget, workspace_);
    });
    if (!(least.gap <= serving_accuracy && least.lower_bound > 0))
      throw Stop{least.status == Status::call_limit ? least.status : Status::precision_limit};
    return {1 / std::max(least.objective, least.lower_bound), 1 / least.lower_bound};
  }

  const Model<double>& model_;
  const Options& options_;
  Budget& budget_;
  Workspace& workspace_;
  VectorMath<double> math_;
  Operator<double> A_;
  std::vector<double> x_, r_, g_;
  double g_unit_ = 0;
  std::optional<Eigen::MatrixXd> basis_;  // of the null space
};

}  // namespace

bool stages::needs_least_lam(Plan& plan) {
  const Penalty<double>& penalty = plan.model.penalty;
  const auto is_positive = [](const auto& term) {
    return term.factor > 0 && std::ranges::count(term.given_weights(), 0) == 0;
  };
  return plan.model.fit.kind == Fit::Kind::lam_ratio &&
         (plan.model.loss || !is_plain(penalty) ||
          !std::ranges::all_of(terms_of(penalty), is_positive) ||
          weight_range(penalty).spread() > weight_window);
}

void stages::find_least_lam(Plan& plan) {
  Model<double>& model = plan.model;
  const Space& space = model.A.domain();
  require(!find_term(model.penalty, &PenaltyTerm<double>::is_general),
          "lam_ratio needs a penalty of norms; give lam");
  check_bounds(
      *model.bounds,
      is_plain(model.penalty) ? total_weights(model.penalty, space.size()) : std::vector{1.0},
      space);
  const double ratio = model.fit.value;
  // The null space of higher differences is out of the reach of the searches.
  const bool has_transform = find_term(model.penalty, [](auto& term) { return !!term.transform; });
  const auto exact = has_transform && plan.banded() ? plan.banded()->least_lam() : std::nullopt;
  const Bracket least = exact ? Bracket{*exact, *exact}
                        : ratio > 0
                            ? LeastLam(model, plan.options, plan.budget, plan.workspace).find()
                            : Bracket{};
  // The lower end is the nearer, but only from the upper one on is R(x) sure to be 0.
  const double lam = ratio * (ratio >= 1 ? least.upper : least.lower);
  if (!std::isfinite(lam)) throw Stop{Status::precision_limit};
  model.fit = Lam{lam};
}

}  // namespace ellone

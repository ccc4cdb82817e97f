#include "methods/peaks/peak_method.hpp"

#include "methods/peaks/cluster_problem.hpp"
#include "methods/peaks/coherence.hpp"
#include "methods/working_set/root_finder.hpp"
#include "operators/dense_matrix.hpp"

namespace ellone {
namespace {

// Columns that take a call each must be this coherent, and a round fetches this many and one for
// so many members of the support.
constexpr double least_probed_coherence = 0.9;
constexpr Index fewest_fetched = 6, members_per_fetch = 2;
// It gives up once x is no longer sparse, the columns take 512 MiB, or a factor costs that many
// calls.
constexpr Index least_sparsity = 3, small_support = 500, most_stored_entries = Index{1} << 26;
constexpr double most_calls_per_factor = 100, cheap_factor = 1e8;
constexpr Index largest_group = 64;
// The set is solved to a share of tol or, while others would enter, of their violation.
constexpr double tol_part = 0.1, violation_part = 0.01;
constexpr int passes_per_round = 12;
constexpr int most_peak_rounds = 400, most_fruitless_rounds = 8;
// Under a constraint lam falls by no more than this in a round, and to no less of the first.
constexpr double lam_fall = 0.3, least_lam_part = 1e-12;

// The groups of R, each with the places of its real numbers in x.
struct Groups {
  Index count() const { return std::ssize(starts) - 1; }
  View<const Index> places_of(Index group) const {
    return {&places[starts[group]], starts[group + 1] - starts[group]};
  }

  template <class Real>
  static std::optional<Groups> of(const Problem<Real>& problem) {
    const auto& R = problem.R;
    const Space& space = R.space();
    const Index parts = width(space.field);
    const auto* term = problem.terms.direct();
    const Lengths* lengths = term != nullptr ? term->norm->lengths() : nullptr;
    if (!problem.terms.empty() &&
        (problem.terms.has_transform() || !lengths || term->norm->has_zero_weights() ||
         R.has_offset_bounds() || (lengths->labels && R.has_bounds())))
      return {};
    Groups groups = {.q = problem.terms.q(), .of_entry = std::vector<Index>(space.size())};
    const auto add = [&](View<const Index> entries) {
      const Index group = groups.count();
      for (const Index i : entries) {
        groups.of_entry[i] = group;
        for (Index part = 0; part < parts; ++part) groups.places.push_back(i * parts + part);
      }
      groups.starts.push_back(std::ssize(groups.places));
      groups.weights.push_back(
          !lengths ? R.weight(group)
                   : lengths->weights->reals[lengths->weights->size() > 1 ? group : 0]);
      return entries.size() <= largest_group && R.lower(group) <= 0 && 0 <= R.upper(group);
    };
    bool is_taken = true;
    if (lengths && lengths->labels) {
      for (const auto& entries : lengths->groups(space)) is_taken = is_taken && add(entries);
    } else {
      for (Index i = 0; i < space.size() && is_taken; ++i) is_taken = add({&i, 1});
    }
    return is_taken ? std::optional(std::move(groups)) : std::nullopt;
  }

  double q;
  std::vector<Index> of_entry, places = {}, starts = {0};
  std::vector<double> weights = {};
};

template <class Real>
class PeakMethod final : public Solver {
 public:
  PeakMethod(const Problem<Real>& problem, Referee<Real>& referee, Groups groups,
             std::optional<RealColumns> offered, Index most_calls)
      : problem_(problem),
        referee_(referee),
        groups_(std::move(groups)),
        offered_(std::move(offered)),
        last_call_(problem.budget.calls() + most_calls),
        b_(problem.b.begin(), problem.b.end()),
        r_(b_) {
    problem.math.zero(x_);
    set_.find_residual(b_, r_);
  }

  // Whether the steepest column has another that is nearly a copy of it.
  bool probe() {
    find_slopes();
    const Index j = groups_.places_of(std::ranges::max_element(slopes_) - slopes_.begin())[0];
    Buffer<Real> row(problem_.n());
    fetch(j, fetched_.emplace_back());
    problem_.adjoint(y_, row);
    const double own = row[j];
    const Index parts = width(problem_.R.space().field);
    for (Index i = 0; i < problem_.R.space().size(); ++i) {
      if (i != j / parts && modulus(problem_.R.entry(row, i)) >= least_probed_coherence * own)
        return own > 0;
    }
    return false;
  }

  void start_from(View<const Real> x) {
    std::vector<Index> support;
    for (Index group = 0; group < groups_.count() && !x.empty(); ++group) {
      if (std::ranges::any_of(groups_.places_of(group), [&](Index j) { return x[j] != 0; }))
        support.push_back(group);
    }
    if (is_crowded(2 * std::ssize(support)) ||
        (!offered_ && 4 * std::ssize(support) > calls_left()))
      return;
    for (const Index group : support) {
      std::vector<double> start;
      for (const Index j : groups_.places_of(group)) start.push_back(x[j]);
      fetch_group(group);
      admit(group, start);
    }
    set_.find_residual(b_, r_);
  }

  Outcome step() override {
    const bool is_first = rounds_++ == 0;
    if (!is_first && !improve()) return Outcome::failed;
    set_.for_entries([&](Index j, double value) { x_[j] = static_cast<Real>(value); });
    if (offered_ && !is_first) set_.prune([&](Index group) { is_member_[group] = 0; });
    find_slopes();
    if (is_first)
      first_lam_ = lam_ = problem_.form == Form::penalised ? problem_.parameter : steepest_;
    offer();
    return rounds_ < most_peak_rounds && lam_ > 0 ? Outcome::running : Outcome::failed;
  }

 private:
  Index calls_left() const { return last_call_ - problem_.budget.calls(); }
  bool is_crowded(Index support) const {
    return support > std::max(small_support, problem_.R.space().size() / least_sparsity);
  }

  void fetch(Index j, Column& column) {
    column.clear();
    if (offered_) return offered_->list(j, [&](Index i, double value) { column.add(i, value); });
    const auto unit = problem_.workspace.template borrow<Real>(problem_.n());
    problem_.math.zero(unit);
    unit[j] = 1;
    problem_.apply(unit, y_);
    // A fast transform leaves rounding errors where the column has no entries.
    const double least = problem_.rounding * problem_.math.norm(y_);
    for (Index i = 0; i < y_.size(); ++i) {
      if (std::abs(y_[i]) > least) column.add(i, y_[i]);
    }
  }

  void fetch_group(Index group) {
    const View<const Index> places = groups_.places_of(group);
    fetched_.resize(places.size());
    for (Index k = 0; k < places.size(); ++k) fetch(places[k], fetched_[k]);
  }

  // The group that was fetched last.
  void admit(Index group, View<const double> start = {}) {
    const auto& R = problem_.R;
    const bool is_boxed = R.has_bounds();
    set_.admit({group, groups_.weights[group], is_boxed ? R.lower(group) : -infinity,
                is_boxed ? R.upper(group) : infinity},
               groups_.places_of(group), fetched_, r_, start);
    is_member_[group] = 1;
  }

  // The length of each group's part of g = Aᴴ r, unless a bound keeps it at 0.
  void find_slopes() {
    convert<Real, double>(y_, r_, problem_.math.threads());
    problem_.adjoint(y_, g_);
    const auto& R = problem_.R;
    const bool are_scalars = groups_.count() == problem_.n() && problem_.terms.empty();
    steepest_ = 0;
    for (Index group = 0; group < groups_.count(); ++group) {
      double slope = 0;
      if (are_scalars || R.has_bounds()) {
        const double g = g_[group];
        slope = std::max(R.upper(group) > 0 ? g : 0.0, R.lower(group) < 0 ? -g : 0.0);
      } else {
        for (const Index j : groups_.places_of(group)) slope += double{g_[j]} * g_[j];
        slope = std::sqrt(slope);
      }
      slopes_[group] = slope;
      if (const double w = groups_.weights[group]; w > 0 && slope > steepest_ * w)
        steepest_ = slope / w;
    }
  }

  void offer() {
    const double factor = problem_.form == Form::ball && lam_ > 0 ? 1 / lam_ : 1;
    referee_.offer_point(
        x_, {problem_.penalty(x_), std::sqrt(set_.squares()), rounds_ > 1 || set_.support() > 0});
    if (problem_.terms.empty()) return referee_.offer_dual(factor, y_, g_, x_);
    referee_.offer_dual(factor, y_, g_, Polar{.value = steepest_});
    if (groups_.q == 0) return;
    Polar split = {.value = lam_};  // the square takes what is above that
    for (Index group = 0; group < groups_.count(); ++group) {
      split.quadratic +=
          std::pow(std::max(0.0, slopes_[group] - lam_ * groups_.weights[group]), 2) /
          (2 * groups_.q);
    }
    referee_.offer_dual(factor, y_, g_, split);
  }

  // The groups outside the set whose slopes are above that level, and above their neighbours',
  // the highest first. Where a column takes a call, each stretch above the level has one.
  std::vector<std::pair<double, Index>> peaks(double level) const {
    const auto excess = [&](Index i) {
      const Index group = groups_.of_entry[i];
      return is_member_[group] != 0 ? 0 : slopes_[group] - level * groups_.weights[group];
    };
    const Shape& shape = problem_.R.space().shape;
    std::vector<std::pair<double, Index>> found;
    bool is_in_stretch = false;
    for (Index i = 0, n = shape.size(); i < n; ++i) {
      const double own = excess(i);
      bool is_peak = own > 0;
      is_in_stretch = is_in_stretch && is_peak;
      for (Index a = shape.rank() - 1, stride = 1; a >= 0 && is_peak; stride *= shape[a--]) {
        is_peak = (i < stride || own >= excess(i - stride)) &&
                  (i + stride >= n || own >= excess(i + stride));
      }
      if (!is_peak) continue;
      if (!std::exchange(is_in_stretch, !offered_)) found.emplace_back();
      found.back() = std::max(found.back(), {own, groups_.of_entry[i]});
    }
    std::ranges::sort(found, std::greater());
    return found;
  }

  // Each takes a coordinate step on a copy of r, which shows the side lobes of a peak for what they
  // are. Returns the largest violation, as a share of the level.
  double admit_peaks(double level) {
    auto found = peaks(level);
    const Index most = fewest_fetched + set_.support() / members_per_fetch;
    if (!offered_ && std::ssize(found) > most) found.resize(most);
    std::vector<double> rest = r_, slopes;
    double worst = 0;
    for (const auto& [excess, group] : found) {
      if (is_member_[group] != 0 || set_.entries() > most_stored_entries) continue;
      const double price = level * groups_.weights[group];
      worst = std::max(worst, price > 0 ? excess / price : excess / level);
      fetch_group(group);
      slopes.clear();
      double along = 0, squares = 0;
      for (const Index j : groups_.places_of(group)) {
        const Column& column = fetched_[slopes.size()];
        along += slopes.emplace_back(column.dot(rest)) * g_[j] / slopes_[group];
        squares += column.squares();
      }
      if (offered_ && !(along > price)) continue;
      admit(group);
      for (std::size_t k = 0; k < slopes.size() && offered_; ++k)
        fetched_[k].add_to(-(1 - price / along) * slopes[k] / squares, rest);
    }
    return worst;
  }

  bool improve() {
    const Form form = problem_.form;
    const bool is_descending = form != Form::penalised && !has_root_;
    const double floor = form == Form::penalised ? lam_ : lam_fall * lam_;
    const double violation = admit_peaks(is_descending ? floor : lam_);
    const bool has_gained =
        violation > problem_.tol || is_descending || referee_.error() < error_ / 2;
    fruitless_rounds_ = has_gained ? 0 : fruitless_rounds_ + 1;
    if (has_gained) error_ = referee_.error();
    const double accuracy =
        std::max(tol_part * problem_.tol * std::pow(tol_part, fruitless_rounds_),
                 violation_part * std::min(1.0, violation));
    set_.most_passes = passes_per_round * (1 + fruitless_rounds_);
    if (form == Form::penalised) {
      set_.solve(lam_, accuracy);
    } else {
      const double parameter = form == Form::level      ? problem_.parameter
                               : problem_.is_equality() ? 0
                                                        : problem_.radius();
      const auto root = root_finder_.find(set_, form, parameter, lam_, floor, accuracy);
      std::tie(lam_, has_root_) = std::pair(root.lam, root.is_found);
    }
    set_.find_residual(b_, r_);
    return !set_.is_too_dear() && fruitless_rounds_ < most_fruitless_rounds &&
           lam_ > least_lam_part * first_lam_ && !is_crowded(set_.support()) &&
           set_.entries() <= most_stored_entries && (offered_ || calls_left() > 0);
  }

  const Problem<Real>& problem_;
  Referee<Real>& referee_;
  Groups groups_;
  std::optional<RealColumns> offered_;
  Index last_call_;
  std::vector<double> b_, r_;
  ClusterProblem set_{problem_.m(), groups_.q,
                      std::clamp(most_calls_per_factor* flops_of_a_call(problem_.A), cheap_factor,
                                 SparseFactor::most_flops)};
  Buffer<Real> x_{problem_.n()}, y_{problem_.m()}, g_{problem_.n()};
  std::vector<double> slopes_ = std::vector<double>(groups_.count());
  std::vector<char> is_member_ = std::vector<char>(groups_.count());
  std::vector<Column> fetched_;
  RootFinder root_finder_;
  double lam_ = 0, first_lam_ = 0, steepest_ = 0, error_ = infinity;
  bool has_root_ = false;
  int rounds_ = 0, fruitless_rounds_ = 0;
};

}  // namespace

template <class Real>
std::unique_ptr<Solver> make_peak_method(const Problem<Real>& problem, Referee<Real>& referee,
                                         View<const Real> x, PeakLimits limits) {
  if (!problem.fit_norm.is_euclidean || problem.terms.has_transform() ||
      (problem.form != Form::ball && problem.parameter == 0))
    return nullptr;
  auto offered = RealColumns::of(problem.A);
  const bool is_probed = !offered;
  if (offered ? !(neighbour_coherence(*offered, problem.R.space()) >= limits.least_coherence)
              : limits.most_calls == 0)
    return nullptr;
  auto groups = Groups::of(problem);
  if (!groups) return nullptr;
  auto method = std::make_unique<PeakMethod<Real>>(problem, referee, std::move(*groups),
                                                   std::move(offered), limits.most_calls);
  if (is_probed && !method->probe()) return nullptr;
  method->start_from(x);
  return method;
}

ELLONE_INSTANTIATE(make_peak_method);

}  // namespace ellone

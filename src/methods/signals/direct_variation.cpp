#include "methods/signals/direct_variation.hpp"

#include "methods/signals/taut_string.hpp"
#include "operators/rewrites.hpp"

namespace ellone {
namespace {

// The dual u is the running sum of a (x - m), but lam times the sign at each step of x and nowhere
// more. What that changes of the slope is d, and leaves a gap of the sum of d^2 / 2a.
template <class Weight>
double gap_of_line(View<const double> m, const Weight& a, double lam, View<const double> x) {
  double u = 0, gap = 0;
  for (Index k = 0; k < m.size(); ++k) {
    u += a(k) * (x[k] - m[k]);
    const bool is_last = k + 1 == m.size();
    if (!is_last && x[k + 1] == x[k] && std::abs(u) <= lam) continue;
    const double held = is_last ? 0 : std::copysign(lam, x[k + 1] == x[k] ? u : x[k + 1] - x[k]);
    gap += (u - held) * (u - held) / a(k);
    u = held;
  }
  return gap;
}

}  // namespace

auto DirectVariation::Form::of(const Model<double>& model) -> std::optional<Form> {
  const Space& space = model.A.domain();
  if (model.is_general() || space.is_complex() || model.wants_term_duals ||
      model.bounds->lower.size() > 1 || model.bounds->upper.size() > 1)
    return {};
  std::optional<Form> form;
  double l1 = 0, square = 0;
  for (const auto& term : terms_of(model.penalty)) {
    const double weight = term.factor * term.given_weights()[0];
    if (term.given_weights().size() > 1 || !std::isfinite(weight)) return {};
    if (term.is_square() || term.is_plain()) {
      (term.is_square() ? square : l1) += weight;
      continue;
    }
    const Operator<double> W = transform_of(term, space);
    const auto axis = Rewrites<double>::of(W).differenced_axis();
    if (form || !axis || !term.lengths() || term.labels()) return {};
    form = {{W.domain().shape.lengths(), *axis}, weight};
  }
  const MaybeSymbol S = form && form->variation > 0 ? offers::symbol(model.A) : std::nullopt;
  if (!S || !is_in(*S, offers::Basis::entries) || (l1 > 0 && !is_scalar(*S))) return {};
  const bool has_room = model.lower(0) <= model.upper(0) && model.lower(0) < infinity &&
                        model.upper(0) > -infinity && model.bounds->lower.field == Field::real &&
                        model.bounds->upper.field == Field::real;
  if (!has_room || !std::isnormal(std::ranges::max(S->values))) return {};
  return Form{form->axis, form->variation, l1, square, {S->values}};
}

DirectVariation::DirectVariation(const Model<double>& model, Form form, Judge& judge,
                                 Budget& budget, Workspace& workspace)
    : model_(model),
      form_(std::move(form)),
      judge_(judge),
      threads_(workspace.threads()),
      x_(model.A.domain().size()),
      r_(model.b.size()) {
  if (Rewrites<double>::of(model.A).scalar() == 1.0) return;
  budget.spend_call();
  model.A.adjoint(model.b, slopes_ = Vector<double>(x_.size()), workspace);
}

double DirectVariation::large_lam() {
  const View<const double> slopes = slopes_.size() > 0 ? slopes_ : model_.b;
  return 2 * VectorMath<double>(threads_).norm(slopes) * std::sqrt(form_.axis.length) /
         form_.variation;
}

// An entry that nothing measures is left out, and then takes the value of the one before it.
auto DirectVariation::solve_line(Index line, double lam, Line& own) -> Sums {
  const Index n = form_.axis.length, start = form_.axis.start(line), stride = form_.axis.inner;
  const View<const double> slopes = slopes_.size() > 0 ? slopes_ : model_.b;
  const auto curvature = [&](Index k) {
    return form_.gram[start + k * stride] + lam * form_.square;
  };
  const double unit = form_.gram.uniform() ? curvature(0) : 1;
  const bool is_in_place = stride == 1 && form_.gram.uniform() && unit == 1;
  own.targets.clear();
  own.weights.clear();
  for (Index k = 0; k < n && !is_in_place; ++k) {
    if (curvature(k) == 0) continue;
    own.targets.push_back(slopes[start + k * stride] / curvature(k));
    if (!form_.gram.uniform()) own.weights.push_back(curvature(k));
  }
  own.x.resize(own.targets.size());
  const View<const double> m = is_in_place ? slopes.part(start, n) : own.targets;
  const View<double> x = is_in_place ? View<double>(x_).part(start, n) : own.x;
  const double radius = lam * form_.variation / unit;
  denoise_line(m, own.weights, radius, x);
  Sums sums;
  sums.gap =
      unit * (own.weights.empty() ? gap_of_line(
                                        m, [](Index) { return 1.0; }, radius, x)
                                  : gap_of_line(
                                        m, [&](Index k) { return own.weights[k]; }, radius, x));

  const double threshold = lam * form_.l1 / unit, lower = model_.lower(0), upper = model_.upper(0);
  if (threshold > 0 || model_.has_bounds()) {
    for (double& entry : x)
      entry = std::clamp(entry - std::clamp(entry, -threshold, threshold), lower, upper);
  }
  for (Index k = 0, seen = 0; k < n && !is_in_place; ++k) {
    seen += curvature(k) > 0 ? 1 : 0;
    x_[start + k * stride] =
        x.empty() ? std::clamp(0.0, lower, upper) : x[std::max<Index>(seen - 1, 0)];
  }
  const Eigen::Map<const Vector<double>> values(x.data(), x.size());
  if (const Index steps = x.size() - 1; steps > 0)
    sums.penalty = form_.variation * (values.tail(steps) - values.head(steps)).lpNorm<1>();
  if (form_.l1 > 0) sums.penalty += form_.l1 * values.lpNorm<1>();
  if (form_.square > 0) sums.penalty += form_.square * values.squaredNorm() / 2;
  return sums;
}

bool DirectVariation::solve(double lam) {
  lam_ = lam;
  const Index lines = form_.axis.lines();
  const int threads = lines > 1 ? threads_for(x_.size(), threads_) : 1;
  std::vector<Line> own(threads);
  std::vector<Sums> sums(lines);
  const auto solve_one = [&](Index line, int thread) {
    sums[line] = solve_line(line, lam, own[thread]);
  };
  lines > 1 ? parallel_for(threads, lines, solve_one) : solve_one(0, 0);
  Sums total;
  for (const Sums& part : sums) total += part;
  penalty_ = total.penalty;
  gap_ = total.gap;
  squares_ = std::pow(judge_.residual(x_, r_), 2);
  return std::isfinite(squares_ + penalty_ + gap_);
}

// The running sums round too: each slope is off by a few errors of the data and of lam.
Result<double> DirectVariation::answer(double lam, double /*gap*/) {
  if (lam != lam_) solve(lam);
  const double error = 4 * epsilon<double> * VectorMath<double>(threads_).norm(model_.b);
  const double objective = squares_ / 2 + lam * penalty_, misfit = std::sqrt(squares_);
  const double rounded = error * error + misfit * noise_of_norm(error, misfit, r_.size()) +
                         4 * epsilon<double> * std::sqrt(x_.size()) * objective;
  Result<double> result = {{}, std::move(x_), std::move(r_)};
  result.lower_bound = objective - gap_ - rounded;
  x_.resize(result.x.size());
  r_.resize(result.dual.size());
  lam_ = -1;
  return result;
}

}  // namespace ellone

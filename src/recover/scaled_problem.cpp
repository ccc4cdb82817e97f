#include "recover/scaled_problem.hpp"

#include "core/require.hpp"
#include "ellone/operators/algebra.hpp"
#include "functions/penalty_term.hpp"
#include "operators/probes.hpp"

namespace ellone {
namespace {

// factor * A, with each call counted against the budget.
template <class Real>
class Metered final : public LinearMap<Real> {
 public:
  Metered(const Operator<Real>& A, double factor, Budget& budget)
      : Metered(factor == 1 ? A : factor * A, budget) {}

  void forward(View<const Real> x, View<Real> y, Workspace& workspace) const override {
    budget_.spend_call();
    A_.apply(x, y, workspace);
  }
  void backward(View<const Real> y, View<Real> x, Workspace& workspace) const override {
    budget_.spend_call();
    A_.adjoint(y, x, workspace);
  }

 private:
  Metered(const Operator<Real>& A, Budget& budget)
      : LinearMap<Real>(A.domain(), A.range(), A.structure()), A_(A), budget_(budget) {}

  Operator<Real> A_;
  Budget& budget_;
};

double power_of_two_near(double size) {
  return size > 0 ? std::exp2(std::round(std::log2(size))) : 1;
}

// A with the fields that b and x will have.
template <class Real>
Operator<Real> with_fields(Operator<Real> A, Field b_field, bool real) {
  if (b_field == Field::complex && !A.range().is_complex()) {
    require(!A.domain().is_complex(), "b is complex, but A gives real values");
    A = on_complex(A);
  }
  return real ? on_real(A) : A;
}

// out = values / unit, in the field of `space`.
template <class From, class Real>
void import_values(View<const From> values, Field field, const Space& space, double unit,
                   View<Real> out) {
  const Index spread = width(space.field) / width(field);
  if (spread > 1) std::fill(out.begin(), out.end(), Real{0});
  for (Index i = 0; i < values.size(); ++i) out[spread * i] = static_cast<Real>(values[i] / unit);
}

template <class Real>
Buffer<Real> import_start(const Values& values, const Space& space, double unit,
                          std::string_view name) {
  if (values.empty()) return Buffer<Real>();
  // A Result holds complex vectors as pairs of reals.
  const bool pairs = space.is_complex() && values.size() == space.real_size();
  const Data<double> data(values.reals, pairs ? Field::complex : values.field);
  require(data.size() == space.size(), "{} has {} entries, but {} are needed", name, values.size(),
          space.size());
  require(space.is_complex() || data.field == Field::real, "{} is complex, but must be real", name);
  require_finite(data, name);
  Buffer<Real> out(space.real_size());
  import_values<double, Real>(data.reals, data.field, space, unit, out);
  require(first_non_finite<Real>(out) < 0, "{} is far too large for this problem", name);
  return out;
}

void check_bounds(const Bounds& bounds, const std::vector<double>& weights, const Space& space) {
  Index count = std::ssize(weights);
  for (const Values* side : {&bounds.lower, &bounds.upper}) {
    if (side->empty()) continue;
    require(!space.is_complex(), "bounds need a real x; set real to ask for one from complex data");
    require(side->field == Field::real, "bounds must be real");
    require(side->size() == 1 || side->size() == space.size(),
            "bounds has {} entries, but x has {}", side->size(), space.size());
    count = std::max(count, side->size());
  }
  const auto at = [](const std::vector<double>& values, Index i, double otherwise) {
    return values.empty() ? otherwise : values[values.size() == 1 ? 0 : i];
  };
  for (Index i = 0; i < count; ++i) {
    const double lower = at(bounds.lower.reals, i, -infinity);
    const double upper = at(bounds.upper.reals, i, infinity);
    require(lower <= upper && lower < infinity && upper > -infinity,
            "bounds: no number lies between {} and {} (entry {})", lower, upper, i);
    require(at(weights, i, 1) < infinity || (lower <= 0 && upper >= 0),
            "weights[{}] is infinite, which holds that entry at 0, but the bounds exclude 0", i);
  }
}

// Rounds toward `inward`, so that a point within the rounded bound is within the true one.
template <class Real>
PerEntry<Real> import_bound(const Values& bound, double unit, double inward) {
  if (bound.empty()) return {{static_cast<Real>(-inward)}};
  PerEntry<Real> scaled;
  scaled.values.reserve(bound.reals.size());
  for (const double value : bound.reals) {
    const auto rounded = static_cast<Real>(value / unit);
    const bool outside = std::isfinite(rounded) && (rounded - value / unit) * inward < 0;
    scaled.values.push_back(outside ? std::nextafter(rounded, Real(inward)) : rounded);
  }
  return scaled;
}

template <class Real>
WeightedL1<Real> import_penalty(const Space& space, const std::vector<double>& weights,
                                const Bounds& bounds, double weight_unit, double x_unit,
                                int threads) {
  PerEntry<Real> scaled{std::vector<Real>(weights.size())};
  std::transform(weights.begin(), weights.end(), scaled.values.begin(),
                 [&](double w) { return static_cast<Real>(w / weight_unit); });
  auto lower = import_bound<Real>(bounds.lower, x_unit, infinity);
  auto upper = import_bound<Real>(bounds.upper, x_unit, -infinity);
  // Equal bounds that this precision cannot hold have crossed.
  if (lower.uniform() && !upper.uniform()) lower.values.resize(space.size(), Real{lower[0]});
  for (Index i = 0; i < std::ssize(lower.values); ++i)
    lower.values[i] = std::min(lower[i], upper[i]);
  return {space, std::move(scaled), std::move(lower), std::move(upper), threads};
}

double typical_weight(const std::vector<double>& weights) {
  double log_sum = 0;
  double count = 0;
  for (const double w : weights) {
    if (w == 0 || w == infinity) continue;
    log_sum += std::log2(w);
    ++count;
  }
  if (count == 0) return 1;
  return weights.size() == 1 ? weights.front() : std::exp2(std::round(log_sum / count));
}

std::pair<Form, double> scaled_fit(Fit fit, const Units& units, Index measurements) {
  const auto m = static_cast<double>(measurements);
  switch (fit.kind) {
    case Fit::Kind::eps:
      return {Form::ball, fit.value / units.b};
    case Fit::Kind::noise:
      return {Form::ball, fit.value * std::sqrt(m + 2 * std::sqrt(2 * m)) / units.b};
    case Fit::Kind::lam:
      return {Form::penalised, fit.value / units.lam()};
    case Fit::Kind::lam_ratio:
      return {Form::penalised, 0};
    case Fit::Kind::tau:
      return {Form::level, fit.value / units.penalty};
    case Fit::Kind::exact:
      break;
  }
  return {Form::ball, 0};
}

// A user's operator may have threads of its own, which ours would only get in the way of.
template <class Real>
int thread_count(const Operator<Real>& A, const Options& options) {
  return options.threads == 0 && A.structure().opaque ? 1 : static_cast<int>(options.threads);
}

}  // namespace

template <class Real>
ScaledProblem<Real>::ScaledProblem(const Operator<Real>& given, Data<Real> b,
                                   const Penalty<Real>& penalty, Fit fit, const Options& options)
    : budget_(options.max_calls, options.max_seconds, options.cancel),
      workspace_(thread_count(given, options)),
      math_(workspace_.threads()) {
  const Operator<Real> A = with_fields(given, b.field, options.real);
  require(b.size() == A.range().size(), "b has {} entries, but A has {} rows", b.size(),
          A.range().size());
  require_finite(b, "b");
  const auto weights = total_weights(penalty, A.domain().size());
  check_bounds(options.bounds, weights, A.domain());

  const auto counted = make_operator<Metered<Real>>(A, 1, budget_);
  import_data(counted, b, options.bounds);
  const double rounding = examine(counted);

  const double A_unit = power_of_two_near(spectrum_.norm);
  const double weight_unit = typical_weight(weights);
  spectrum_.norm /= A_unit;
  units_.x = units_.b / A_unit;
  units_.penalty = weight_unit * units_.x;
  const auto [form, parameter] = scaled_fit(fit, units_, b.size());
  const double b_norm = math_.norm(b_);
  problem_.emplace(Problem<Real>{.A = make_operator<Metered<Real>>(A, 1 / A_unit, budget_),
                                 .b = b_,
                                 .R = import_penalty<Real>(A.domain(), weights, options.bounds,
                                                           weight_unit, units_.x, math_.threads()),
                                 .form = form,
                                 .parameter = std::min(parameter, 1e30),
                                 .tol = options.tol,
                                 .b_norm = b_norm > 0 ? b_norm : math_.norm(origin_residual_),
                                 .rounding = rounding,
                                 .spectrum = spectrum_,
                                 .math = math_,
                                 .workspace = workspace_,
                                 .budget = budget_});
}

template <class Real>
void ScaledProblem<Real>::import_data(const Operator<Real>& A, Data<Real> b, const Bounds& bounds) {
  b_ = Buffer<Real>(A.range().real_size());
  origin_residual_ = Buffer<Real>(b_.size());
  import_values<Real, Real>(b.reals, b.field, A.range(), 1, b_);
  math_.copy(origin_residual_, b_);

  const auto box = import_penalty<Real>(A.domain(), {1}, bounds, 1, 1, math_.threads());
  if (box.has_offset_bounds()) {
    Buffer<Real> origin(A.domain().real_size());
    box.origin(origin);
    if (box.value(origin) > 0) {
      A.apply(origin, origin_residual_, workspace_);
      math_.subtract(origin_residual_, b_, origin_residual_);
      require(first_non_finite<Real>(origin_residual_) < 0,
              "bounds are too large for this precision");
    }
  }
  units_.b = power_of_two_near(std::max(math_.norm(b_), math_.norm(origin_residual_)));
  for (auto* vector : {&b_, &origin_residual_}) {
    import_values<Real, Real>(*vector, A.range().field, A.range(), units_.b, *vector);
  }
}

// Sets the spectrum, and returns the relative error of a call.
template <class Real>
double ScaledProblem<Real>::examine(const Operator<Real>& A) {
  constexpr double epsilon = std::numeric_limits<Real>::epsilon();
  const Structure& known = A.structure();
  if (!known.opaque && std::max(known.row_gram, known.column_gram) > 0) {
    spectrum_ = {.norm = std::sqrt(std::max(known.row_gram, known.column_gram)),
                 .settled = true,
                 .tight = known.row_gram > 0};
    return epsilon;
  }
  try {
    const Probe found = probe(A, known.opaque, workspace_);
    spectrum_ = {
        .norm = found.norm > 0 ? found.norm : 1, .settled = found.tight, .tight = found.tight};
    return found.mismatch > 1000 * epsilon ? found.mismatch : epsilon;
  } catch (const Stop&) {
    return epsilon;  // the next call stops again, by when there is a point to return
  }
}

template <class Real>
Buffer<Real> ScaledProblem<Real>::import_point(const Values& x) const {
  auto point = import_start<Real>(x, problem_->A.domain(), units_.x, "warm_start");
  problem_->R.prox(point, 0, point);
  return point;
}

template <class Real>
Buffer<Real> ScaledProblem<Real>::import_dual(const Values& y) const {
  return import_start<Real>(y, problem_->A.range(), units_.dual(problem_->form),
                            "warm_start's dual");
}

template class ScaledProblem<float>;
template class ScaledProblem<double>;

}  // namespace ellone

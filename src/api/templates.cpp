// `minimize` and `conic` state a Model. Its loss is the first block, and its penalty has the other
// blocks and then the objective.
#include "api/constraint_duals.hpp"
#include "driver/settings.hpp"
#include "ellone/operators/algebra.hpp"
#include "ellone/operators/basic.hpp"
#include "ellone/templates/conic.hpp"
#include "plan/plan.hpp"

namespace ellone {
namespace {

// How messages name the parts, and what the blocks must be able to do.
struct Template {
  std::string objective;
  std::string block;  // with {} for its number
  bool Abilities::*block_ability;
  std::vector<Parameter> parameters;
  std::string method;  // that of the paper
};

std::string variant_of(const Options& options) {
  return options.method == "auto" ? "AT" : options.method;
}

void validate_for(const Template& form, const Options& options) {
  checked({"method", Parameter::Type::text, std::string("auto, ") + first_order_variants, ""},
          variant_of(options));
  require(options.bounds.lower.empty() && options.bounds.upper.empty(),
          "bounds are for recover; here the function box states them");
  validate(options.options, form.parameters, "this template");
  Options common = options;
  common.method = "auto";
  common.options.clear();
  validate(common);
}

template <class Real>
bool needs_complex(const Constraint<Real>& block) {
  return block.b.field == Field::complex || block.set->abilities().complex;
}

template <class Real>
Space space_of(const Penalty<Real>& objective, const std::vector<Constraint<Real>>& blocks,
               const Options& options) {
  require(!blocks.empty(), "the list of constraints is empty");
  Space space = {blocks.front().A.domain().shape};
  bool is_complex =
      options.warm_start.x.field == Field::complex ||
      find_term(objective, [](const auto& term) { return term.f->abilities().complex; });
  bool must_be_real = options.real;
  for (const auto& block : blocks) {
    const Space& domain = block.A.domain();
    if (domain.shape.rank() > space.shape.rank()) space.shape = domain.shape;
    is_complex = is_complex || domain.is_complex() || needs_complex(block);
    must_be_real = must_be_real || (block.A.range().is_complex() && !domain.is_complex());
  }
  if (is_complex && !must_be_real) space.field = Field::complex;
  return space;
}

// The block as a function of K x, where K is A with the shape and the fields that are needed.
template <class Real>
PenaltyTerm<Real> term_of(const Constraint<Real>& block, const Space& space, const Template& form,
                          const std::string& name) {
  Operator<Real> K = block.A;
  require(conforms(K.domain().shape, space.shape), "{}: A takes shape {}, but x has shape {}", name,
          to_string(K.domain().shape), to_string(space.shape));
  if (K.domain().shape != space.shape) K = K * identity<Real>(space.shape);
  const bool is_real = !K.domain().is_complex() && !K.range().is_complex();
  if (is_real && (space.is_complex() || needs_complex(block))) K = on_complex(K);
  if (!space.is_complex()) K = on_real(K);
  for (const auto ability : {form.block_ability, &Abilities::value})
    require_fit(block.set, K.range(), ability, name);
  if (block.b.empty()) return {block.set, 1, K};
  require(block.b.size() == 1 || block.b.size() == K.range().size(),
          "{}: b has {} entries, but A gives {}", name, block.b.size(), K.range().size());
  require(block.b.field == Field::real || K.range().is_complex(),
          "{}: b is complex, but A gives real values", name);
  const Constant<Real> finite(block.b, name + ": b");
  Values centre = block.b;
  for (double& entry : centre.reals) entry = -entry;
  return {renamed(functions::shift(block.set, centre), block.set->name()), 1, K};
}

// The dual of the fit, out of those of all constraints.
template <class Real>
Values dual_of_fit(const Values& stacked, const Recognised<double>& form,
                   const ConicResult<Real>& layout) {
  Index size = 0;
  Values y;
  for (Index k = 0; k < std::ssize(layout.dual_spaces); ++k) {
    const Index first = std::exchange(size, size + layout.dual_spaces[k].real_size());
    for (Index j = first; k == form.fit_source && j < size && size <= std::ssize(stacked.reals);
         ++j)
      y.reals.push_back(stacked.reals[j] / form.weight);
  }
  require(stacked.empty() || std::ssize(stacked.reals) == size,
          "warm_start's dual has {} entries, but the constraints have {}", stacked.reals.size(),
          size);
  y.field = form.model.A.range().field;
  return y;
}

template <class Real>
ConicResult<Real> solve_template(const Template& form, const Penalty<Real>& objective,
                                 const std::vector<Constraint<Real>>& blocks, Options options) {
  validate_for(form, options);
  const Space space = space_of(objective, blocks, options);
  ConicResult<Real> out;
  std::vector<PenaltyTerm<Real>> terms;
  for (const auto& block : blocks) {
    terms.push_back(
        term_of(block, space, form, fmt::format(fmt::runtime(form.block), terms.size())));
    out.dual_spaces.push_back(terms.back().transform->range());
  }
  for (const auto& term : terms_of(objective)) {
    for (const auto ability : {&Abilities::prox, &Abilities::value})
      require_fit(term.f, transform_of(term, space).range(), ability, form.objective);
    terms.push_back(term);
  }
  Model<Real> given = {.A = *terms.front().transform,
                       .penalty = PenaltyTerm<Real>::sum({terms.begin() + 1, terms.end()}),
                       .bounds = &options.bounds,
                       .fit = Lam{1},
                       .loss = terms.front().f,
                       .block_name = form.block};
  Workspace workspace(
      options.threads == 0 && given.is_opaque() ? 1 : static_cast<int>(options.threads));

  // A variant, an option or the paper's rule asks for the paper's method.
  const bool is_auto =
      options.method == "auto" && options.options.empty() && options.stop != "paper";
  if (is_auto) given.penalty = with_norms_found(given.penalty, space, workspace);
  Recognised<double> found =
      is_auto ? recognise(given, workspace) : Recognised<double>{in_double(given, workspace)};
  const bool is_general = found.model.is_general();
  const bool has_last_call = needs_term_duals(found, std::ssize(blocks)) && options.max_calls > 1;
  given.wants_term_duals = found.model.wants_term_duals = has_last_call;
  if (!is_general) options.warm_start.dual = dual_of_fit(options.warm_start.dual, found, out);
  const auto present = [&](Standing& now) {
    const Fit fit = found.model.fit;
    const bool is_ball = fit.kind == Fit::Kind::eps || fit.kind == Fit::Kind::exact;
    if (!is_general)
      now = {found.weight * now.objective,
             is_ball ? std::max(0.0, now.residual_norm - fit.value) : 0, now.gap};
  };
  Budget budget(options.max_calls - (has_last_call ? 1 : 0), options.max_seconds, options.cancel);
  given.needs_start = found.model.needs_start = form.block_ability == &Abilities::gradient;
  Result<double> result = solve(
      found.model, given, {is_auto ? "auto" : form.method, options, budget, workspace, present});

  std::vector<Vector<double>> duals;
  Index size = 0;
  for (const Space& own : out.dual_spaces) {
    duals.emplace_back(Vector<double>::Zero(own.real_size()));
    size += own.real_size();
    if (is_general && size <= result.dual.size())
      duals.back() = result.dual.head(size).tail(own.real_size());
  }
  if (!is_general) add_duals(found, result, workspace, duals);
  static_cast<Result<Real>&>(out) = converted<Real>(std::move(result));
  out.dual.resize(size);
  size = 0;
  for (const auto& dual : duals) {
    out.dual.segment(size, dual.size()) = out.duals.emplace_back(dual.cast<Real>());
    size += dual.size();
  }
  out.x_space = space;
  out.dual_space = blocks.size() == 1 ? out.dual_spaces.front() : Space{{size}};
  out.lower_bound *= found.weight;
  out.lam = std::nan("");
  out.method = variant_of(options);
  return out;
}

}  // namespace

template <class Real>
Result<Real> minimize(const Function<Real>& smooth, const Affine<Real>& map,
                      const std::type_identity_t<Penalty<Real>>& prox, const Options& options) {
  Options own = options;
  own.warm_start.dual = {};  // the gradient at x is the dual
  return solve_template<Real>({"the argument prox", "the argument smooth", &Abilities::gradient,
                               minimize_parameters(), "accelerated_gradient"},
                              prox, {{map.A, map.b, smooth}}, std::move(own));
}

template <class Real>
ConicResult<Real> conic(const Penalty<Real>& objective,
                        const std::type_identity_t<std::vector<Constraint<Real>>>& constraints,
                        const Options& options) {
  return solve_template<Real>(
      {"the objective", "constraint {}", &Abilities::prox, conic_parameters(), "tfocs"}, objective,
      constraints, options);
}

template Result<float> minimize(const Function<float>&, const Affine<float>&, const Penalty<float>&,
                                const Options&);
template Result<double> minimize(const Function<double>&, const Affine<double>&,
                                 const Penalty<double>&, const Options&);
template ConicResult<float> conic(const Penalty<float>&, const std::vector<Constraint<float>>&,
                                  const Options&);
template ConicResult<double> conic(const Penalty<double>&, const std::vector<Constraint<double>>&,
                                   const Options&);

}  // namespace ellone

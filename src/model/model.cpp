#include "model/model.hpp"

#include "model/written_out.hpp"
#include "operators/data.hpp"
#include "proof/fit_measures.hpp"

namespace ellone {
namespace {

// A user's transform in single precision is written out up to this many entries.
constexpr Index most_transform_entries = Index{1} << 18;

}  // namespace

template <class Real>
void Model<Real>::clamp(View<double> x) const {
  const Index parts = width(A.domain().field);
  for (Index j = 0; j < x.size() && has_bounds(); ++j)
    x[j] = std::clamp(x[j], lower(j / parts), upper(j / parts));
}

template <class Real>
std::vector<double> Model<Real>::origin() const {
  std::vector<double> x(A.domain().real_size());
  clamp(x);
  return x;
}

template <class Real>
float Model<Real>::in_single(double entry, Index i) const {
  constexpr float endless = std::numeric_limits<float>::infinity();
  const auto rounded = static_cast<float>(entry);
  if (!has_bounds() || lower(i) == upper(i)) return rounded;
  if (rounded < lower(i)) return std::nextafter(rounded, endless);
  return rounded > upper(i) ? std::nextafter(rounded, -endless) : rounded;
}

template <class Real>
Model<Real> model_of(const Operator<Real>& A, Data<Real> b, const Penalty<Real>& penalty, Fit fit,
                     const Bounds& bounds) {
  Model<Real> model = {A, b.reals, penalty, &bounds, with_radius(fit, b.size())};
  if (b.field == A.range().field) return model;
  std::vector<Real> pairs(A.range().real_size());
  import_values<Real, Real>(b.reals, b.field, A.range(), 1, pairs);
  model.b = model.keep(std::move(pairs));
  return model;
}

Model<double> in_double(const Model<float>& model, Workspace& workspace) {
  bool has_casts = false;
  const auto wide = [&](const auto& part) {
    const auto exact = double_form(part);
    has_casts = has_casts || !exact;
    return exact ? *exact : through_casts(part);
  };
  const auto wide_term = [&](const PenaltyTerm<float>& term) {
    PenaltyTerm<double> same = {wide(term.f), term.factor, {}, term.differences};
    if (term.norm() && !same.norm()) same.f = norm_multiple(same.f, 1);
    if (!term.transform || (same.transform = double_form(*term.transform))) return same;
    const Operator<double> W = wide(transform_of(term, model.A.domain()));
    const bool is_small = W.domain().real_size() <= most_transform_entries / W.range().real_size();
    same.transform = is_small && !model.is_general()
                         ? as_operator(write_out_columns(W, workspace), W.domain(), W.range())
                         : W;
    return same;
  };
  Model<double> same = {.A = wide(model.A),
                        .penalty = l1<double>(),
                        .bounds = model.bounds,
                        .fit = model.fit,
                        .block_name = model.block_name,
                        .kept = model.kept};
  const bool is_A_cast = has_casts;
  same.b = same.keep(std::vector<double>(model.b.begin(), model.b.end()));
  same.penalty = map_terms<double>(model.penalty, wide_term);
  if (model.loss) same.loss = wide(*model.loss);
  if (model.is_general() ? has_casts : is_A_cast) same.rounding = epsilon<float>;
  return same;
}

template struct Model<float>;
template struct Model<double>;
ELLONE_INSTANTIATE(model_of);

}  // namespace ellone

#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "ellone/operators/regression.hpp"
#include "ellone/paths/many.hpp"
#include "ellone/paths/path.hpp"
#include "solves.hpp"

namespace ellone::python {
namespace {

template <class Real>
nb::dict run_each(const Operator<Real>& A, const Flat<const Real>& B, bool complex,
                  const Penalty<Real>& penalty, const std::string& fit_name, double fit_value,
                  const nb::dict& given, Index count) {
  std::vector<Result<Real>> results;
  const Team* ranks = team_of(given, "spread");
  const auto interruption = run_solve(given, [&](const Options& options) {
    const Data<Real> data(view(B), field_of(complex));
    const Fit fit = fit_of(fit_name, fit_value);
    results = ranks != nullptr ? recover_each(*ranks, A, data, count, penalty, fit, options)
                               : recover_each(A, data, count, penalty, fit, options);
  });
  nb::dict fields = summary_fields(together({results.begin(), results.end()}));
  nb::list columns;
  for (Result<Real>& result : results) columns.append(result_fields(result, nb::none()));
  fields["columns"] = columns;
  fields["interruption"] = interruption;
  return fields;
}

PathPlan plan_of(const nb::dict& given) {
  return {.lams = values_of(given["lams"]).reals,
          .lam_ratios = values_of(given["lam_ratios"]).reals,
          .points = nb::cast<Index>(given["points"]),
          .min_ratio = nb::cast<double>(given["min_ratio"]),
          .intercept = nb::cast<bool>(given["intercept"]),
          .sample_weight = values_of(given["sample_weight"]),
          .duals = nb::cast<bool>(given["duals"]),
          .folds = nb::cast<Index>(given["folds"]),
          .fold_labels = nb::cast<std::vector<Index>>(given["fold_labels"])};
}

template <class Real>
nb::dict run_path(const Operator<Real>& A, const Flat<const Real>& b, bool complex,
                  const Penalty<Real>& penalty, const nb::dict& given) {
  const PathPlan plan = plan_of(given);
  Path<Real> result;
  nb::dict fields;
  const Team* ranks = team_of(given, "spread");
  fields["interruption"] = run_solve(given, [&](const Options& options) {
    const Data<Real> data(view(b), field_of(complex));
    result = ranks != nullptr ? path(*ranks, A, data, penalty, plan, options)
                              : path(A, data, penalty, plan, options);
  });
  nb::list points;
  for (const PathPoint& p : result.points) {
    points.append(nb::make_tuple(to_string(p.status), p.lam, p.objective, p.residual_norm,
                                 p.penalty, p.gap, p.lower_bound, p.nonzeros));
  }
  fields["points"] = points;
  fields["status"] = to_string(result.status);
  fields["x"] = to_numpy(std::move(result.x));
  fields["dual"] = to_numpy(std::move(result.duals));
  fields["intercept"] = to_numpy(std::move(result.intercepts));
  fields["calls"] = result.calls;
  fields["seconds"] = result.seconds;
  const auto& cv = result.validation;
  fields["validation"] =
      cv ? nb::make_tuple(cv->errors, cv->mean, cv->standard_error, cv->best, cv->sparsest)
         : nb::make_tuple();
  return fields;
}

}  // namespace

template <class Real>
void bind_paths(nb::module_& module) {
  module.def("recover_each", run_each<Real>);
  module.def("path", run_path<Real>);
  module.def("jointly", jointly<Real>);
  module.def("columnwise", columnwise<Real>);
  module.def("row_weighting", [](const std::vector<Index>& shape, nb::handle weights, bool center) {
    return row_weighting<Real>(shape, values_of(weights), center);
  });
}

template void bind_paths<float>(nb::module_&);
template void bind_paths<double>(nb::module_&);

}  // namespace ellone::python

#include "ellone/compare/compare.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>

#include "ellone/compare/greedy.hpp"
#include "solves.hpp"

namespace ellone::python {
namespace {

template <class Real>
nb::dict run_greedy(const Operator<Real>& A, const Flat<const Real>& b, bool complex,
                    const nb::dict& given) {
  const GreedyStop stop = {nb::cast<double>(given["eps"]),
                           nb::cast<std::optional<Index>>(given["nonzeros"])};
  std::optional<StompRule> rule;
  if (given.contains("threshold"))
    rule = {nb::cast<std::string>(given["threshold"]),
            nb::cast<std::optional<double>>(given["level"]), nb::cast<Index>(given["stages"])};
  Result<Real> result;
  const auto interruption = run_solve(given, [&](const Options& options) {
    const Data<Real> data(view(b), field_of(complex));
    result = rule ? stomp(A, data, stop, *rule, options) : omp(A, data, stop, options);
  });
  return result_fields(result, interruption);
}

template <class Real>
nb::tuple run_compare(const Operator<Real>& A, const Flat<const Real>& b, bool complex,
                      const Penalty<Real>& penalty, const std::string& fit_name, double fit_value,
                      const nb::dict& given) {
  ComparePlan plan = {.criterion = nb::cast<std::string>(given["criterion"]),
                      .truth = values_of(given["truth"])};
  for (const nb::handle one : given["contenders"])
    plan.contenders.push_back(
        {nb::cast<std::string>(one[1]), settings_of(one[2]), nb::cast<std::string>(one[0])});
  Comparison found;
  const auto interruption = run_solve(given, [&](const Options& options) {
    found = compare(A, {view(b), field_of(complex)}, penalty, fit_of(fit_name, fit_value), plan,
                    options);
  });
  nb::list outings;
  for (const Outing& o : found.outings) {
    outings.append(nb::make_tuple(o.label, o.fit, o.reached, o.calls, o.seconds, o.penalty,
                                  o.residual_norm, o.gap, o.l1_error, o.max_error, o.l2_error,
                                  std::string(to_string(o.status)), rows_of(o.history)));
  }
  return nb::make_tuple(found.eps, found.lam, found.tau, outings, interruption);
}

}  // namespace

template <class Real>
void bind_compare(nb::module_& module) {
  module.def("greedy", run_greedy<Real>);
  module.def("compare", run_compare<Real>);
}

template void bind_compare<float>(nb::module_&);
template void bind_compare<double>(nb::module_&);

}  // namespace ellone::python

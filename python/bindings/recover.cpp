#include "ellone/recover/recover.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <optional>

#include "ellone/recover/debias.hpp"
#include "ellone/recover/explain.hpp"
#include "ellone/recover/parameters.hpp"
#include "ellone/recover/reweighted.hpp"
#include "solves.hpp"

namespace ellone::python {
namespace {

template <class Real>
nb::dict run(const Operator<Real>& A, const Flat<const Real>& b, bool complex,
             const Penalty<Real>& penalty, const std::string& fit_name, double fit_value,
             const nb::dict& given) {
  Result<Real> result;
  const auto interruption = run_solve(given, [&](const Options& options) {
    result =
        recover(A, {view(b), field_of(complex)}, penalty, fit_of(fit_name, fit_value), options);
    if (!options.verbose) return;
    if (const auto warning = support_warning(result, {view(b), field_of(complex)}, penalty))
      options.log("warning: " + *warning);
    options.log(std::string(to_string(result.status)) + ": " +
                what_is_proved(result, fit_of(fit_name, fit_value)));
  });
  return result_fields(result, interruption);
}

template <class Real>
nb::dict run_reweighted(const Operator<Real>& A, const Flat<const Real>& b, bool complex,
                        const Penalty<Real>& penalty, const std::string& fit_name, double fit_value,
                        const nb::dict& given) {
  const Reweighting reweighting = {nb::cast<Index>(given["rounds"]),
                                   nb::cast<std::optional<double>>(given["epsilon"])};
  Reweighted<Real> result;
  const auto interruption = run_solve(given, [&](const Options& options) {
    result = reweighted(A, {view(b), field_of(complex)}, penalty, fit_of(fit_name, fit_value),
                        options, reweighting);
  });
  nb::dict fields = result_fields<Real>(result, interruption);
  fields["weights"] = to_numpy(std::move(result.weights));
  fields["rounds"] = result.rounds;
  return fields;
}

template <class Real>
nb::tuple run_debias(const Operator<Real>& A, const Flat<const Real>& b, bool b_complex,
                     const Flat<const Real>& x, bool x_complex, std::optional<double> tol,
                     double sigma1, double sigma2) {
  auto result = unlocked([&] {
    return debias(A, {view(b), field_of(b_complex)}, {view(x), field_of(x_complex)},
                  {tol, sigma1, sigma2});
  });
  return nb::make_tuple(to_numpy(std::move(result.x)), result.support, result.refitted);
}

}  // namespace

template <class Real>
void bind_recover(nb::module_& module) {
  using P = Penalty<Real>;
  nb::class_<P>(module, "Penalty")
      .def("plus", [](const P& a, const P& b) { return a + b; })
      .def("times", [](const P& a, double factor) { return factor * a; });
  module.def("penalty", [](const Function<Real>& f) { return P(f); });
  module.def("l1", [](nb::handle weights) { return l1<Real>(values_of(weights)); });
  module.def("analysis",
             [](const Operator<Real>& W, nb::handle weights) { return l1(W, values_of(weights)); });
  module.def("tv", [](const std::vector<Index>& shape, bool isotropic, bool periodic,
                      std::vector<Index> axes, Index order) {
    return total_variation<Real>(Shape(shape), {std::move(axes), order, isotropic, periodic});
  });
  module.def("debias", run_debias<Real>, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg().none(), nb::arg(), nb::arg());
  module.def("group_l1", [](const Flat<const Index>& groups, nb::handle weights) {
    return group_l1<Real>({view(groups).begin(), view(groups).end()}, values_of(weights));
  });
  module.def("nuclear",
             [](const std::vector<Index>& shape) { return nuclear<Real>(Shape(shape)); });
  module.def("squared_l2", squared_l2<Real>);
  module.def("recover", run<Real>);
  module.def("reweighted", run_reweighted<Real>);
}

template void bind_recover<float>(nb::module_&);
template void bind_recover<double>(nb::module_&);

}  // namespace ellone::python

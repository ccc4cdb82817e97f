#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "ellone/completion/complete.hpp"
#include "solves.hpp"

namespace ellone::python {

void bind_completion(nb::module_& module) {
  module.def("complete", [](const std::vector<Index>& shape, const Flat<const Index>& rows,
                            const Flat<const Index>& columns, nb::handle values,
                            const std::string& fit_name, double fit_value, const nb::dict& given) {
    const Observations observed = {shape,
                                   {view(rows).begin(), view(rows).end()},
                                   {view(columns).begin(), view(columns).end()},
                                   values_of(values)};
    Completion result;
    const auto interruption = run_solve(given, [&](const Options& options) {
      result = complete(observed, fit_of(fit_name, fit_value), options);
    });
    nb::dict fields = summary_fields(result);
    fields["factors"] = nb::make_tuple(to_numpy(std::move(result.U)), to_numpy(std::move(result.s)),
                                       to_numpy(std::move(result.Vh)));
    fields["dual"] = to_numpy(std::move(result.dual));
    fields["warnings"] = result.warnings;
    fields["interruption"] = interruption;
    return fields;
  });
}

}  // namespace ellone::python

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "ellone/functions/library.hpp"
#include "solves.hpp"

namespace ellone::python {
namespace {

using Lengths = std::vector<Index>;

// Empty for none.
std::optional<Shape> shape_of(const Lengths& lengths) {
  return lengths.empty() ? std::nullopt : std::optional<Shape>(lengths);
}

// The Python functions get a copy of x, the lengths of its shape, and for the prox t.
template <class Real>
class PythonFunction final : public ConvexFunction<Real> {
 public:
  using In = View<const Real>;

  PythonFunction(std::string name, const nb::dict& parts, double least)
      : ConvexFunction<Real>(std::move(name), {.gradient = parts.contains("gradient"),
                                               .prox = parts.contains("prox"),
                                               .conjugate = parts.contains("conjugate"),
                                               .least = least}),
        parts_(share(parts)),
        has_dual_norm_(parts.contains("dual_norm")) {}

  double value(In x, Context context) const override { return number("value", x, context); }
  double conjugate(In g, Context context) const override { return number("conjugate", g, context); }
  std::optional<double> conjugate_gauge(In g, Context context) const override {
    return has_dual_norm_ ? std::optional(number("dual_norm", g, context)) : std::nullopt;
  }
  void prox(In u, double t, View<Real> x, Context context) const override {
    array("prox", u, x, context, t);
  }

  double gradient(In x, View<Real> g, Context context) const override {
    const double at_x = value(x, context);
    if (std::isfinite(at_x)) array("gradient", x, g, context);
    return at_x;
  }

 private:
  template <class... Extra>
  nb::object call(const char* part, In x, Context context, Extra... extra) const {
    return (*parts_)[part](to_numpy(std::vector<Real>(x.begin(), x.end())),
                           context.space.shape.lengths(), extra...);
  }

  double number(const char* part, In x, Context context) const {
    const Locked lock;
    return nb::cast<double>(call(part, x, context));
  }

  template <class... Extra>
  void array(const char* part, In x, View<Real> out, Context context, Extra... extra) const {
    const Locked lock;
    const auto result = nb::cast<Flat<const Real>>(call(part, x, context, extra...));
    std::copy_n(result.data(), out.size(), out.data());
  }

  std::shared_ptr<const nb::dict> parts_;
  bool has_dual_norm_;
};

template <class Real>
void bind_function_class(nb::module_& module) {
  using F = Function<Real>;
  using In = const Flat<const Real>&;
  nb::class_<F>(module, "Function")
      .def_prop_ro("name", [](const F& f) { return f->name(); })
      .def_prop_ro("is_complex", [](const F& f) { return f->abilities().complex; })
      .def("value",
           [](const F& f, In x, bool complex, const Lengths& shape) {
             const Unlocked guard;
             return f.value({view(x), field_of(complex)}, shape);
           })
      .def("gradient",
           [](const F& f, In x, bool complex, const Lengths& shape) {
             return to_numpy(unlocked([&] {
               return f.gradient({view(x), field_of(complex)}, shape);
             }));
           })
      .def("prox", [](const F& f, In x, bool complex, const Lengths& shape, double t) {
        return to_numpy(unlocked([&] { return f.prox({view(x), field_of(complex)}, t, shape); }));
      });
  module.def("multiple", [](const F& f, double factor) { return factor * f; });
  module.def("sum", [](const F& f, const F& g) { return f + g; });
  module.def("conjugate", functions::conjugate<Real>);
  module.def("stretch", functions::stretch<Real>);
  module.def("shift",
             [](const F& f, nb::handle centre) { return functions::shift(f, values_of(centre)); });
  module.def("separable", [](const std::vector<F>& parts, const std::vector<Lengths>& shapes) {
    std::vector<std::pair<F, Shape>> listed;
    for (std::size_t k = 0; k < parts.size(); ++k) listed.emplace_back(parts[k], shapes[k]);
    return functions::separable(listed);
  });
  module.def("custom", [](std::string name, const nb::dict& parts, double least) {
    return make_function<PythonFunction<Real>>(std::move(name), parts, least);
  });
}

}  // namespace

// Functions that take the same arguments are bound through one type, which keeps the build short.
template <class Real>
void bind_functions(nb::module_& module) {
  using namespace functions;
  using F = Function<Real>;
  bind_function_class<Real>(module);
  for (const auto& [name, make] : std::initializer_list<std::pair<const char*, F (*)()>>{
           {"l2", l2<Real>},
           {"linf", linf<Real>},
           {"zero", zero<Real>},
           {"nonnegative", nonnegative<Real>},
           {"second_order_cone", second_order_cone<Real>},
           {"l1_cone", l1_cone<Real>},
           {"linf_cone", linf_cone<Real>},
           {"squared_l2", squared_l2<Real>},
           {"log_sum_exp", log_sum_exp<Real>},
           {"entropy", entropy<Real>}}) {
    module.def(name, +make);
  }
  for (const auto& [name, make] :
       std::initializer_list<std::pair<const char*, F (*)(double)>>{{"simplex", simplex<Real>},
                                                                    {"l1_ball", l1_ball<Real>},
                                                                    {"l2_ball", l2_ball<Real>},
                                                                    {"linf_ball", linf_ball<Real>},
                                                                    {"huber", huber<Real>}}) {
    module.def(name, +make);
  }
  for (const auto& entry : std::initializer_list<std::pair<const char*, F (*)(const Values&)>>{
           {"l1", l1<Real>},
           {"nonnegative_l1", nonnegative_l1<Real>},
           {"sorted_l1", sorted_l1<Real>},
           {"hinge", hinge<Real>},
           {"linear", linear<Real>},
           {"logistic", logistic<Real>},
           {"poisson", poisson<Real>},
           {"log_poisson", log_poisson<Real>}}) {
    module.def(entry.first,
               [make = entry.second](nb::handle values) { return make(values_of(values)); });
  }
  for (const auto& entry : std::initializer_list<std::pair<const char*, F (*)(const MatrixShape&)>>{
           {"nuclear", nuclear<Real>},
           {"spectral", spectral<Real>},
           {"trace", trace<Real>},
           {"semidefinite", semidefinite<Real>},
           {"log_det", log_det<Real>}}) {
    module.def(entry.first,
               [make = entry.second](const Lengths& shape) { return make(shape_of(shape)); });
  }
  for (const auto& entry :
       {std::pair("nuclear_ball", &nuclear_ball<Real>), {"spectral_ball", &spectral_ball<Real>}}) {
    module.def(entry.first, [make = entry.second](double radius, const Lengths& shape) {
      return make(radius, shape_of(shape));
    });
  }
  for (const auto& entry :
       {std::pair("group_l2", &group_l2<Real>), {"group_linf", &group_linf<Real>}}) {
    module.def(entry.first,
               [make = entry.second](const Flat<const Index>& groups, nb::handle weights) {
                 return make({view(groups).begin(), view(groups).end()}, values_of(weights));
               });
  }
  for (const auto& entry : {std::pair("affine", &affine<Real>), {"quadratic", &quadratic<Real>}}) {
    module.def(entry.first, [make = entry.second](const Operator<Real>& A, nb::handle values) {
      const Values own = values_of(values);
      const Unlocked guard;
      return make(A, own);
    });
  }
  if constexpr (std::is_same_v<Real, double>) {
    module.def(
        "loss",
        [](const std::string& name, std::optional<double> parameter, nb::handle b) {
          return named_loss(name, parameter)(values_of(b));
        },
        nb::arg(), nb::arg().none(), nb::arg());
  }
  module.def("box", [](nb::handle lower, nb::handle upper) {
    return box<Real>(values_of(lower), values_of(upper));
  });
}

template void bind_functions<float>(nb::module_&);
template void bind_functions<double>(nb::module_&);

}  // namespace ellone::python

#include <nanobind/stl/complex.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <cstdint>
#include <tuple>

#include "arrays.hpp"
#include "ellone/operators/algebra.hpp"
#include "ellone/operators/basic.hpp"
#include "ellone/operators/diagnostics.hpp"
#include "ellone/operators/frames.hpp"
#include "ellone/operators/matrix_view.hpp"
#include "ellone/operators/precision.hpp"
#include "ellone/operators/sensing.hpp"
#include "ellone/operators/transforms.hpp"
#include "ellone/operators/uneven.hpp"

namespace ellone::python {
namespace {

using Lengths = std::vector<Index>;

Order order_of(bool by_rows) { return by_rows ? Order::row_major : Order::column_major; }

// The function gets a copy, which it may keep or change.
template <class Real>
ApplyFunction<Real> wrap(nb::callable function) {
  return [function = share(std::move(function))](View<const Real> in, View<Real> out) {
    std::vector<Real> copy(in.begin(), in.end());
    const Locked lock;
    const auto result = nb::cast<Flat<const Real>>((*function)(to_numpy(std::move(copy))));
    if (view(result).size() != out.size())
      throw InputError("the operator's output has the wrong length");
    std::copy_n(result.data(), out.size(), out.data());
  };
}

template <class Real, class Int>
Operator<Real> sparse(Index rows, Index columns, bool by_rows, const Flat<const Int>& starts,
                      const Flat<const Int>& indices, const Flat<const Real>& entries,
                      bool complex) {
  return sparse_view<Real, Int>(rows, columns, order_of(by_rows), view(starts), view(indices),
                                {view(entries), field_of(complex)},
                                share(std::tuple(starts, indices, entries)));
}

template <class Real>
void bind_class(nb::module_& module) {
  using Op = Operator<Real>;
  nb::class_<Op>(module, "Operator")
      .def_prop_ro("input_shape", [](const Op& A) { return A.domain().shape.lengths(); })
      .def_prop_ro("output_shape", [](const Op& A) { return A.range().shape.lengths(); })
      .def_prop_ro("is_complex", [](const Op& A) { return A.domain().is_complex(); })
      .def("apply",
           [](const Op& A, const Flat<const Real>& x, const Flat<Real>& y) {
             const Unlocked guard;
             A.apply(view(x), view(y));
           })
      .def("on_complex", on_complex<Real>)
      .def("estimate_norm", estimate_norm<Real>, nb::call_guard<Unlocked>())
      .def("check_adjoint", check_adjoint<Real>, nb::call_guard<Unlocked>());
}

template <class Real>
void bind_algebra(nb::module_& module) {
  using Op = Operator<Real>;
  module.def("adjoint", adjoint<Real>);
  if constexpr (std::is_same_v<Real, float>) module.def("with_double", with_double);
  module.def("product", [](const Op& A, const Op& B) { return A * B; });
  module.def("multiple", [](const Op& A, std::complex<double> c) { return c * A; });
  module.def("sum", [](const Op& A, const Op& B) { return A + B; });
  module.def("select",
             [](const Op& A, const Flat<const Index>& rows) { return select(A, view(rows)); });
  module.def("vstack", vstack<Real>);
  module.def("hstack", hstack<Real>);
  module.def("block_diagonal", block_diagonal<Real>);
}

}  // namespace

template <class Real>
void bind_operators(nb::module_& module) {
  bind_class<Real>(module);
  bind_algebra<Real>(module);
  module.def("identity", [](const Lengths& shape) { return identity<Real>(shape); });
  module.def("dct", [](const Lengths& shape) { return dct<Real>(shape); });
  module.def("dft", [](const Lengths& shape) { return dft<Real>(shape); });
  module.def("gradient",
             [](const Lengths& shape, bool periodic) { return gradient<Real>(shape, periodic); });
  module.def("divided_differences", [](const Flat<const double>& times, Index order) {
    return divided_differences<Real>(view(times), order);
  });
  module.def("hadamard", [](const Lengths& shape) { return hadamard<Real>(shape); });
  module.def(
      "wavelet",
      [](const Lengths& shape, const std::string& name, std::optional<int> levels) {
        return wavelet<Real>(shape, name, levels);
      },
      nb::arg(), nb::arg(), nb::arg().none());
  module.def(
      "undecimated_wavelet",
      [](const Lengths& shape, const std::string& name, std::optional<int> levels) {
        return undecimated_wavelet<Real>(shape, name, levels);
      },
      nb::arg(), nb::arg(), nb::arg().none());
  module.def("gabor", gabor<Real>);
  module.def("block_mixing", block_mixing<Real>);
  module.def("permuted_hadamard", permuted_hadamard<Real>);
  module.def("convolution", [](const Lengths& kernel_shape, const Flat<const Real>& kernel,
                               bool complex, const Lengths& shape, bool circular) {
    return convolution<Real>(shape, {view(kernel), field_of(complex)}, kernel_shape,
                             circular ? Boundary::circular : Boundary::zero);
  });
  module.def("multicoil", [](const Lengths& shape, const Flat<const Real>& maps, bool complex,
                             const Flat<const Index>& rows, bool centred) {
    return multicoil<Real>(Lengths(shape.begin() + 1, shape.end()), {view(maps), field_of(complex)},
                           {view(rows).begin(), view(rows).end()}, centred);
  });
  module.def("centred_dft", [](const Lengths& shape) { return centred_dft<Real>(shape); });
  module.def("diagonal", [](const Lengths& shape, const Flat<const Real>& entries, bool complex) {
    return diagonal<Real>({view(entries), field_of(complex)}, shape);
  });
  module.def("dense", [](Index rows, Index columns, bool by_rows, const Flat<const Real>& entries,
                         bool complex) {
    return dense_view<Real>(rows, columns, order_of(by_rows), {view(entries), field_of(complex)},
                            share(entries));
  });
  module.def("sparse", sparse<Real, std::int32_t>);
  module.def("sparse", sparse<Real, std::int64_t>);
  module.def("from_functions", [](const Lengths& input, const Lengths& output, bool complex,
                                  nb::callable apply, nb::callable adjoint) {
    return from_functions<Real>({input, field_of(complex)}, {output, field_of(complex)},
                                wrap<Real>(std::move(apply)), wrap<Real>(std::move(adjoint)));
  });
}

template void bind_operators<float>(nb::module_&);
template void bind_operators<double>(nb::module_&);

}  // namespace ellone::python

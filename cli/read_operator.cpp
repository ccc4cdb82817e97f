#include "read_operator.hpp"

#include <fmt/core.h>

#include <cmath>
#include <cstdlib>

#include "ellone/io/npy.hpp"
#include "ellone/operators/algebra.hpp"
#include "ellone/operators/basic.hpp"
#include "ellone/operators/matrix_view.hpp"
#include "ellone/operators/transforms.hpp"

namespace ellone::cli {
namespace {

template <class Real>
Operator<Real> read_matrix(const std::string& path) {
  const NpyFile file(path);
  const Shape& shape = file.space().shape;
  if (shape.rank() != 2) {
    throw InputError(
        fmt::format("--matrix needs two axes, but {} has shape {}", path, to_string(shape)));
  }
  const auto entries = std::make_shared<const std::vector<Real>>(file.read_as_stored<Real>());
  return dense_view<Real>(shape[0], shape[1],
                          file.is_column_major() ? Order::column_major : Order::row_major,
                          {*entries, file.space().field}, entries);
}

template <class Real>
Operator<Real> make_transform(const OperatorRequest& request) {
  if (request.transform.empty())
    throw InputError("give the operator, by --matrix or by --transform");
  if (request.size.empty()) throw InputError("--transform needs --size");
  if (const auto A = named_transform<Real>(request.transform, request.size)) return *A;
  throw InputError(
      fmt::format("unknown transform '{}'; the known ones are dct, dft, hadamard, identity",
                  request.transform));
}

template <class Real>
Operator<Real> select_rows(const Operator<Real>& A, const std::string& path) {
  const NpyFile file(path);
  if (file.space().is_complex()) throw InputError(fmt::format("rows in {} are complex", path));
  const auto values = file.read<double>();
  if (file.is_boolean()) {
    check_shape(path, file.space().shape, A.range().shape);
    return select(A, std::vector<bool>(values.begin(), values.end()));
  }
  const auto& lengths = file.space().shape.lengths();
  if (*std::max_element(lengths.begin(), lengths.end()) != file.space().size()) {
    throw InputError(
        fmt::format("rows in {} have shape {}; give a list of indices, or a mask of type bool",
                    path, to_string(file.space().shape)));
  }
  std::vector<Index> rows;
  for (const double value : values) {
    if (value != std::floor(value) || std::abs(value) > 0x1p53) {
      throw InputError(
          fmt::format("rows[{}] = {} in {} is not an index", rows.size(), value, path));
    }
    rows.push_back(static_cast<Index>(value));
  }
  return select(A, rows);
}

}  // namespace

template <class Real>
std::optional<Operator<Real>> named_transform(const std::string& name, const Shape& shape) {
  if (name == "dct") return dct<Real>(shape);
  if (name == "dft") return dft<Real>(shape);
  if (name == "hadamard") return hadamard<Real>(shape);
  if (name == "identity") return identity<Real>(shape);
  return std::nullopt;
}

template <class Real>
Operator<Real> named_wavelet(const std::string& name, const Shape& shape,
                             const OperatorRequest& request) {
  return wavelet<Real>(shape, name,
                       request.levels > 0 ? std::optional(request.levels) : std::nullopt);
}

Values read_values(const std::string& path) {
  const NpyFile file(path);
  Values values;
  values.reals = file.read<double>();
  values.field = file.space().field;
  return values;
}

Values read_entries(const std::string& path, const Shape& shape) {
  if (const Shape found = NpyFile(path).space().shape; found.size() > 1)
    check_shape(path, found, shape);
  return read_values(path);
}

Bounds read_bounds(const std::vector<std::string>& sides, const Shape& x_shape) {
  const auto read = [&](const std::string& text) {
    char* end = nullptr;
    const double number = std::strtod(text.c_str(), &end);
    if (text == "none") return Values();
    return !text.empty() && *end == '\0' ? Values(number) : read_entries(text, x_shape);
  };
  return sides.empty() ? Bounds() : Bounds{read(sides[0]), read(sides[1])};
}

void check_shape(const std::string& path, const Shape& found, const Shape& wanted) {
  if (conforms(found, wanted)) return;
  throw InputError(fmt::format("{} has shape {}, but the operator needs shape {}", path,
                               to_string(found), to_string(wanted)));
}

template <class Real>
Operator<Real> read_operator(const OperatorRequest& request) {
  auto A =
      request.matrix.empty() ? make_transform<Real>(request) : read_matrix<Real>(request.matrix);
  if (!request.matrix.empty() && !request.size.empty()) {
    check_shape("--size", request.size, A.domain().shape);
    A = A * identity<Real>(request.size);
  }
  if (!request.rows.empty()) A = select_rows(A, request.rows);
  if (request.wavelet.empty()) return A;
  return A * adjoint(named_wavelet<Real>(request.wavelet, A.domain().shape, request));
}

template std::optional<Operator<float>> named_transform(const std::string&, const Shape&);
template Operator<float> named_wavelet(const std::string&, const Shape&, const OperatorRequest&);
template std::optional<Operator<double>> named_transform(const std::string&, const Shape&);
template Operator<double> named_wavelet(const std::string&, const Shape&, const OperatorRequest&);
template Operator<float> read_operator(const OperatorRequest&);
template Operator<double> read_operator(const OperatorRequest&);

}  // namespace ellone::cli

#include <fmt/core.h>

#include <cstdlib>
#include <optional>

#include "commands.hpp"
#include "ellone/io/npy.hpp"
#include "ellone/recover/recover.hpp"
#include "read_operator.hpp"
#include "report.hpp"

namespace ellone::cli {
namespace {

// One number, or one for each entry of x.
Values read_values(const std::string& path, const Shape& x_shape) {
  const NpyFile file(path);
  if (file.space().size() > 1) check_shape(path, file.space().shape, x_shape);
  Values values;
  values.reals = file.read<double>();
  values.field = file.space().field;
  return values;
}

Values read_bound(const std::string& text, const Shape& x_shape) {
  if (text == "none") return {};
  char* end = nullptr;
  const double number = std::strtod(text.c_str(), &end);
  return !text.empty() && *end == '\0' ? Values(number) : read_values(text, x_shape);
}

template <class Real>
int solve_in(const SolveRequest& request, const NpyFile& data) {
  // Opened first, so that a path that cannot be written costs no solve.
  std::optional<OutputFile> x_file;
  std::optional<OutputFile> dual_file;
  if (!request.output.empty()) x_file.emplace(request.output);
  if (!request.dual.empty()) dual_file.emplace(request.dual);

  const auto A = read_operator<Real>(request.A);
  const Shape& x_shape = A.domain().shape;
  check_shape("b in " + request.data, data.space().shape, A.range().shape);
  const auto b = data.read<Real>();
  const auto penalty =
      l1<Real>(request.weights.empty() ? Values(1.0) : read_values(request.weights, x_shape));
  Options options = request.options;
  if (!request.bounds.empty()) {
    options.bounds = {read_bound(request.bounds[0], x_shape),
                      read_bound(request.bounds[1], x_shape)};
  }
  if (!request.warm_start.empty()) options.warm_start.x = read_values(request.warm_start, x_shape);

  const auto result = recover(A, {b, data.space().field}, penalty, request.fit, options);
  if (x_file) write_npy<Real>(*x_file, result.x_space, result.x);
  if (dual_file) write_npy<Real>(*dual_file, result.dual_space, result.dual);
  return report(result, request.json);
}

}  // namespace

int solve(const SolveRequest& request) {
  if (!request.output.empty() && request.output == request.dual) {
    throw InputError("--output and --dual name the same file");
  }
  const NpyFile data(request.data);
  const bool single = data.is_single_precision() &&
                      (request.A.matrix.empty() || NpyFile(request.A.matrix).is_single_precision());
  return single ? solve_in<float>(request, data) : solve_in<double>(request, data);
}

}  // namespace ellone::cli

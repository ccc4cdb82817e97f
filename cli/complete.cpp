#include "ellone/completion/complete.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "arrays.hpp"
#include "commands.hpp"
#include "ellone/io/matrix_market.hpp"
#include "ellone/io/npy.hpp"
#include "report.hpp"

namespace ellone::cli {
namespace {

// A table's names and style go into `table`.
Observations read_observations(const CompleteRequest& request, Table& table) {
  const std::string extension = extension_of(request.input);
  if (extension == ".npy") {
    const NpyFile file(request.input);
    return observed_entries({file.read<double>(), file.space().field}, file.space().shape);
  }
  if (extension != ".mtx") {
    table = read_table(request.input, request.layout);
    return observed_entries({table.values, table.space.field}, table.space.shape);
  }
  const MatrixEntries entries = read_matrix_market(request.input);
  if (entries.values.empty() && !entries.rows.empty())
    throw InputError(request.input + " is a pattern, without values");
  Observations observed = {entries.shape};
  observed.values.field = entries.values.field;
  const Index parts = width(entries.values.field);
  for (Index k = 0; k < entries.values.size(); ++k) {
    const auto value = entries.values.reals.begin() + k * parts;
    if (std::isnan(value[0]) || std::isnan(value[parts - 1])) continue;
    observed.rows.push_back(entries.rows[k]);
    observed.columns.push_back(entries.columns[k]);
    observed.values.reals.insert(observed.values.reals.end(), value, value + parts);
  }
  return observed;
}

// An exact fit meets the observed entries only to tol, so those are written as they were given.
void write_filled(OutputFile& file, const CompleteRequest& request, const Observations& observed,
                  const Completion& result, Table table) {
  table.space = result.x_space;
  table.values = result.dense();
  const Index parts = width(table.space.field);
  const bool is_exact = request.fit.value == 0 && request.fit.kind != Fit::Kind::tau;
  for (Index j = 0; is_exact && j < std::ssize(observed.values.reals); ++j) {
    const Index k = j / parts;
    table.values[(observed.rows[k] * observed.shape[1] + observed.columns[k]) * parts + j % parts] =
        observed.values.reals[j];
  }
  const std::string extension = extension_of(request.output);
  if (extension == ".npy") return write_npy<double>(file, table.space, table.values);
  if (extension == ".mtx") {
    Observations all = observed_entries({table.values, table.space.field}, table.space.shape);
    return write_matrix_market(
        file, {all.shape, std::move(all.rows), std::move(all.columns), std::move(all.values)});
  }
  if (extension == ".tsv") table.separator = '\t';
  if (extension == ".csv" && table.separator != ';') table.separator = ',';
  write_table(file, table);
}

}  // namespace

int complete(const CompleteRequest& request) {
  Table table;
  const Observations observed = read_observations(request, table);
  std::optional<MatrixEntries> wanted;
  if (!request.predict.empty()) {
    if (extension_of(request.output) != ".mtx")
      throw InputError("--predict needs an output that ends in .mtx");
    wanted = read_matrix_market(request.predict);
    if (wanted->shape != observed.shape) {
      throw InputError(fmt::format("{} has shape {}, but {} has shape {}", request.predict,
                                   to_string(wanted->shape), request.input,
                                   to_string(observed.shape)));
    }
  }
  // Opened first, so that a path that cannot be written costs no solve.
  std::optional<OutputFile> output;
  std::optional<OutputFile> factors[3];
  if (!request.output.empty()) output.emplace(request.output);
  for (int k = 0; k < 3 && !request.factors.empty(); ++k) {
    factors[k].emplace(request.factors + std::array{"U", "s", "Vh"}[k] + ".npy");
  }

  const Completion result = ellone::complete(observed, request.fit, request.options);
  for (const std::string& warning : result.warnings)
    fmt::print(stderr, "ellone: warning: {}\n", warning);
  if (wanted) {
    wanted->values =
        Data<double>(result.predict(wanted->rows, wanted->columns), result.x_space.field);
    write_matrix_market(*output, *wanted);
  } else if (output) {
    write_filled(*output, request, observed, result, std::move(table));
  }
  if (factors[0]) {  // a matrix of zeros gets one term of weight 0, since no file may be empty
    const Index rank = std::max<Index>(result.rank(), 1);
    const Field field = result.x_space.field;
    const auto write = [](OutputFile& file, const Space& space, std::vector<double> values) {
      values.resize(space.real_size());
      write_npy<double>(file, space, values);
    };
    write(*factors[0], {{observed.shape[0], rank}, field}, result.U);
    write(*factors[1], {{rank}}, result.s);
    write(*factors[2], {{rank, observed.shape[1]}, field}, result.Vh);
  }
  return report(result, request.json, {}, result.rank());
}

}  // namespace ellone::cli

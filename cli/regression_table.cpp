#include "regression_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <utility>

#include "ellone/core/suggestion.hpp"

namespace ellone::cli {
namespace {

Index target_column(const ProblemRequest& request, const std::vector<std::string>& names) {
  const auto found = std::ranges::find(names, request.target);
  if (std::ranges::count(names, request.target + " (2)") > 0)
    throw InputError(fmt::format("{} has several columns '{}'", request.table, request.target));
  if (found != names.end()) return found - names.begin();
  const std::vector<std::string> some(names.begin(),
                                      names.begin() + std::min<Index>(std::ssize(names), 20));
  const std::string known =
      fmt::format("{}{}", fmt::join(some, ", "), names.size() > 20 ? ", ..." : "");
  if (request.target.empty())
    throw InputError(
        fmt::format("say by --target which column of {} to fit: {}", request.table, known));
  throw InputError(fmt::format("{} has no column of numbers '{}'{}; it has {}", request.table,
                               request.target, suggestion(request.target, names), known));
}

// Repeated places of a sparse matrix become one.
void add_up_repeats(Array& matrix) {
  auto& [rows, columns] = matrix.places.value();
  std::vector<Index> order(rows.size());
  std::iota(order.begin(), order.end(), 0);
  const auto place = [&, &rows = rows, &columns = columns](Index k) {
    return std::pair(columns[k], rows[k]);
  };
  std::ranges::sort(order, {}, place);
  const Index parts = width(matrix.values.field);
  for (Index i = 1; i < std::ssize(order); ++i) {
    for (Index part = 0; part < parts && place(order[i]) == place(order[i - 1]); ++part)
      matrix.values.reals[order[i] * parts + part] +=
          std::exchange(matrix.values.reals[order[i - 1] * parts + part], 0);
  }
}

}  // namespace

std::vector<std::string> distinct_names(const std::vector<std::string>& names) {
  std::set<std::string> taken;
  std::map<std::string, int> uses;
  std::vector<std::string> distinct;
  for (const std::string& given : names) {
    std::string name = as_utf8(given);
    while (!taken.insert(name).second)
      name = fmt::format("{} ({})", as_utf8(given), 1 + ++uses[given]);
    distinct.push_back(name);
  }
  return distinct;
}

RegressionTable read_regression(const ProblemRequest& request) {
  if (is_libsvm(request.table)) {
    if (!request.target.empty())
      throw InputError("a LIBSVM file has its own target; leave --target out");
    return {read_stored(request.table, request.files),
            read_stored(request.table + ":labels", request.files), "the labels"};
  }
  Array all = read_array(request.table, request.files);
  if (all.shape.rank() != 2 || all.shape[1] < 2)
    throw InputError(fmt::format("{} has shape {}, but needs a column to fit and one to fit it by",
                                 request.table, to_string(all.shape)));
  const Index rows = all.shape[0], columns = all.shape[1], parts = width(all.values.field);
  auto& names = all.labels.column_names;
  const bool is_numbered = names.empty();
  if (is_numbered && !request.files.table.ignored.empty())
    throw InputError("--ignore needs a table with a header");
  for (Index j = std::ssize(names); j < columns; ++j) names.push_back(std::to_string(j + 1));
  names = distinct_names(names);
  const Index chosen = target_column(request, names);
  Array target = {{rows}, strided(all.values, chosen, columns, rows), 0, all.is_single};

  auto& reals = all.values.reals;
  Index kept = 0;
  for (Index k = 0; k < std::ssize(reals); ++k) {
    if (k / parts % columns != chosen) reals[kept++] = reals[k];
  }
  reals.resize(kept);
  names.erase(names.begin() + chosen);
  for (std::string& name : names) name.insert(0, is_numbered ? "column " : "");
  all.shape = {rows, columns - 1};
  return {std::move(all), std::move(target), request.target};
}

std::vector<double> standardize(Array& matrix, const Values& weights, bool about_mean) {
  const Index m = matrix.shape[0], n = matrix.shape[matrix.shape.rank() - 1];
  if (matrix.places) add_up_repeats(matrix);
  const auto weight = [&](Index i) {
    return weights.empty() ? 1 : weights.reals[weights.size() > 1 ? i : 0];
  };
  const auto for_entries = [&](const auto& visit) {
    for (Index k = 0; k < matrix.values.size(); ++k) {
      const Index i = matrix.places            ? matrix.places->rows[k]
                      : matrix.is_column_major ? k % m
                                               : k / n;
      const Index j = matrix.places            ? matrix.places->columns[k]
                      : matrix.is_column_major ? k / m
                                               : k % n;
      visit(k, j, weight(i), entry_at(matrix.values, k));
    }
  };
  double total = 0;
  for (Index i = 0; i < m; ++i) total += weight(i);
  std::vector<std::complex<double>> means(n);
  std::vector<double> scales(n), seen(n);
  for_entries([&](Index, Index j, double w, auto entry) {
    means[j] += about_mean ? entry * (w / total) : 0;
  });
  for_entries([&](Index, Index j, double w, auto entry) {
    if (matrix.places && entry == 0.0) return;
    scales[j] += w * std::norm(entry - means[j]);
    seen[j] += w;
  });
  for (Index j = 0; j < n; ++j) {
    const double unseen = total - seen[j] > 1e-12 * total ? total - seen[j] : 0;
    scales[j] = std::sqrt((scales[j] + unseen * std::norm(means[j])) / total);
    if (!(scales[j] > 1e-11 * std::abs(means[j]))) scales[j] = 1;
  }
  const Index parts = width(matrix.values.field);
  for_entries([&](Index k, Index j, double, auto) {
    for (Index part = 0; part < parts; ++part) matrix.values.reals[k * parts + part] /= scales[j];
  });
  return scales;
}

}  // namespace ellone::cli

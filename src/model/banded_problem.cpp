#include "model/banded_problem.hpp"

#include <numeric>

#include "core/buffer.hpp"
#include "core/cores.hpp"
#include "model/scaled_problem.hpp"
#include "operators/real_columns.hpp"

namespace ellone {
namespace {

// What the interior-point method holds for each row, beside its entries.
constexpr double bytes_per_row = 160;

// Its rows in their own order; an empty one starts at column -1.
std::optional<BandRows> rows_of(const Operator<double>& M) {
  const auto columns = RealColumns::of(M);
  if (!columns || !columns->is_sparse()) return {};
  const auto count = static_cast<double>(columns->rows());
  if (count > std::numeric_limits<int>::max() / 2 || !fits_in_memory(bytes_per_row * count))
    return {};
  // The first columns usually show the width, so a new start with a larger one loses little.
  BandRows rows;
  for (Index needed = 1; needed <= BandRows::widest;) {
    rows.width = needed;
    rows.first.clear();
    rows.values.clear();
    rows.first.reserve(columns->rows());
    rows.values.reserve(columns->rows() * rows.width);
    prefer_huge_pages(rows.first.data(), sizeof(int) * rows.first.capacity());
    prefer_huge_pages(rows.values.data(), sizeof(double) * rows.values.capacity());
    for (Index j = 0; j < columns->columns() && needed == rows.width; ++j) {
      columns->list(j, [&](Index i, double value) {
        if (value == 0) return;
        if (i >= rows.size()) {
          rows.first.resize(std::min(columns->rows(), 2 * (i + 1)), -1);
          rows.values.resize(rows.size() * rows.width);
        }
        if (rows.first[i] < 0) rows.first[i] = static_cast<int>(j);
        const Index place = j - rows.first[i];
        place < rows.width ? void(rows.values[i * rows.width + place] += value)
                           : void(needed = std::max(needed, place + 1));
      });
    }
    if (needed > rows.width) continue;
    rows.first.resize(columns->rows(), -1);
    rows.values.resize(rows.size() * rows.width);
    return rows;
  }
  return {};
}

void append(BandRows& rows, BandRows more) {
  if (rows.size() == 0) return void(rows = std::move(more));
  BandRows both = {std::max(rows.width, more.width)};
  for (const BandRows* part : {&rows, &more}) {
    for (Index i = 0; i < part->size(); ++i) {
      both.first.push_back(part->first[i]);
      both.values.insert(both.values.end(), part->row(i), part->row(i) + part->width);
      both.values.resize(both.size() * both.width);
    }
  }
  rows = std::move(both);
}

// Drops the empty rows, and returns where the others were.
std::vector<int> sort_rows(BandRows& rows) {
  std::vector<int> sources;
  sources.reserve(rows.size());
  for (int i = 0; i < rows.size(); ++i) {
    if (rows.first[i] >= 0) sources.push_back(i);
  }
  const auto first_of = [&](int i) { return rows.first[i]; };
  const bool is_sorted = std::ranges::is_sorted(sources, {}, first_of);
  if (is_sorted && (sources.empty() || sources.back() + 1 == std::ssize(sources))) {
    rows.first.resize(sources.size());
    rows.values.resize(rows.size() * rows.width);
    return sources;
  }
  if (!is_sorted) std::ranges::stable_sort(sources, {}, first_of);
  BandRows sorted = {rows.width};
  for (const int i : sources) {
    sorted.first.push_back(rows.first[i]);
    sorted.values.insert(sorted.values.end(), rows.row(i), rows.row(i) + rows.width);
  }
  rows = std::move(sorted);
  return sources;
}

// The power of two at or below a positive number, quickly.
double leading_power(double size) {
  constexpr std::uint64_t exponent_bits = 0x7ff0000000000000;
  return std::bit_cast<double>(std::bit_cast<std::uint64_t>(size) & exponent_bits);
}

bool is_sum_of_moduli(const PenaltyTerm<double>& term, const Space& range) {
  const auto count = std::ssize(term.given_weights());
  return !range.is_complex() && (count == 1 || count == range.size()) &&
         (term.is_l1() || (term.lengths() && term.lengths()->by_planes && range.shape[0] == 1));
}

}  // namespace

std::optional<BandedProblem> BandedProblem::of(const Model<double>& model) {
  const Space& space = model.A.domain();
  const auto& terms = terms_of(model.penalty);
  if (model.is_general() || model.has_bounds() || space.is_complex() ||
      std::ranges::all_of(terms, &PenaltyTerm<double>::is_direct))
    return {};
  BandedProblem problem = {.n = space.size()};
  std::vector<Index> starts;  // of the terms' rows
  const auto weight_of = [&](Index row) {
    const auto k = std::ranges::upper_bound(starts, row) - starts.begin() - 1;
    const auto& given = terms[k].given_weights();
    return terms[k].factor * given[given.size() == 1 ? 0 : row - starts[k]];
  };
  for (const auto& term : terms) {
    const Operator<double> W = transform_of(term, space);
    auto rows = is_sum_of_moduli(term, W.range()) ? rows_of(W) : std::nullopt;
    if (!rows) return {};
    starts.push_back(problem.W.size());
    const bool may_be_free = term.factor == 0 || term.norm()->has_zero_weights();
    for (Index i = 0; i < rows->size() && may_be_free; ++i) {
      if (weight_of(starts.back() + i) == 0) rows->first[i] = -1;
    }
    append(problem.W, std::move(*rows));
  }
  auto A = rows_of(model.A);
  if (!A) return {};

  problem.b_unit = power_of_two_near(VectorMath<double>(1).norm(model.b) / std::sqrt(A->size()));
  for (Index i = 0; i < A->size(); ++i)
    problem.unreached += A->first[i] < 0 ? std::pow(model.b[i] / problem.b_unit, 2) : 0;
  problem.A = std::move(*A);
  problem.A_sources = sort_rows(problem.A);
  problem.term_entries = problem.W.size();
  problem.W_sources = sort_rows(problem.W);
  if (problem.A.size() == 0 || problem.W.size() == 0) return {};

  Eigen::Map<Array> entries(problem.A.values.data(), std::ssize(problem.A.values));
  const double A_unit = leading_power(entries.abs().maxCoeff());
  entries /= A_unit;
  problem.x_unit = problem.b_unit / A_unit;
  make_room(problem.b, problem.A.size());
  for (Index i = 0; i < problem.b.size(); ++i)
    problem.b[i] = model.b[problem.A_sources[i]] / problem.b_unit;
  make_room(problem.weights, problem.W.size());
  if (model.wants_term_duals) problem.W_units.resize(problem.W.size());
  for (Index i = 0; i < problem.W.size(); ++i) {
    const View<double> row =
        View<double>(problem.W.values).part(i * problem.W.width, problem.W.width);
    double largest = 0;
    for (const double entry : row) largest = std::max(largest, std::abs(entry));
    const double unit = leading_power(largest), inverse = 1 / unit;
    if (model.wants_term_duals) problem.W_units[i] = unit;
    for (double& entry : row) entry *= inverse;
    problem.weights[i] = weight_of(problem.W_sources[i]) * unit;
  }
  if (!problem.weights.allFinite() || !(problem.weights.minCoeff() > 0) ||
      !std::isnormal(problem.x_unit))
    return {};
  return problem;
}

}  // namespace ellone

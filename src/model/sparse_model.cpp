#include "model/sparse_model.hpp"

#include "core/cores.hpp"
#include "driver/metered.hpp"
#include "model/written_out.hpp"
#include "operators/dense_matrix.hpp"
#include "operators/real_columns.hpp"

namespace ellone {
namespace {

// Stating the cone program and ordering its factor take about a second for so many entries, and
// this many bytes for each.
constexpr double most_stated_entries = 5e6, bytes_per_stated_entry = 300;

double entries_of(const Operator<double>& map, const std::optional<RealColumns>& source) {
  const auto m = static_cast<double>(map.range().real_size());
  return m +
         (source ? source->estimated_entries() : m * static_cast<double>(map.domain().real_size()));
}

}  // namespace

// Eliminating the rows of a block with e entries takes at least e^2 / m flops, and eliminating its
// columns e^2 / n.
auto SparseModel::estimate(const Model<double>& model) -> Estimate {
  Estimate sum;
  const auto add = [&](const Operator<double>& map) {
    const double entries = entries_of(map, RealColumns::of(map));
    const Index side = std::max(map.range().real_size(), map.domain().real_size());
    sum.entries += entries;
    sum.factor_flops += entries * entries / static_cast<double>(side);
    sum.flops_of_a_call += ellone::flops_of_a_call(map);
  };
  add(model.A);
  for (const auto& term : terms_of(model.penalty)) add(transform_of(term, model.A.domain()));
  return sum;
}

std::optional<SparseModel> SparseModel::of(const Model<double>& model, Index most_calls,
                                           Budget& budget, Workspace& workspace) {
  const Space& space = model.A.domain();
  const Index n = space.real_size();
  std::vector<Operator<double>> maps = {make_operator<Metered<double>>(model.A, 1, budget)};
  for (const auto& term : terms_of(model.penalty)) {
    maps.push_back(transform_of(term, space));
    term.f->check(maps.back().range());
  }
  if (model.has_bounds()) maps.push_back(scaling<double>(1, space));

  SparseModel sparse;
  std::vector<std::optional<RealColumns>> sources;
  double entries = 0;
  Index rows = 0;
  for (const Operator<double>& map : maps) {
    const auto& source = sources.emplace_back(RealColumns::of(map));
    entries += entries_of(map, source);
    if ((!source && n > most_calls) || entries > most_stated_entries) return {};
    sparse.blocks.push_back({map.range(), std::exchange(rows, rows + map.range().real_size())});
    sparse.flops_of_a_call += ellone::flops_of_a_call(map);
  }
  if (!fits_in_memory(bytes_per_stated_entry * entries)) return {};

  Triplets K;
  for (std::size_t k = 0; k < maps.size(); ++k) {
    const Eigen::MatrixXd dense =
        sources[k] ? Eigen::MatrixXd() : write_out_columns(maps[k], workspace);
    for (Index j = 0, first = sparse.blocks[k].first; j < n; ++j) {
      if (sources[k])
        sources[k]->list(j, [&](Index i, double entry) { K.add(first + i, j, entry); });
      for (Index i = 0; i < dense.rows(); ++i) K.add(first + i, j, dense(i, j));
    }
    if (static_cast<double>(K.size()) > 2 * most_stated_entries) return {};
  }
  sparse.K = K.matrix(rows, n);
  return sparse;
}

}  // namespace ellone

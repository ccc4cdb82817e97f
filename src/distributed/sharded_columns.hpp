// The columns of a matrix that is sharded by columns. Those of the working set are copied to every
// rank, once in a solve.
#pragma once

#include <map>

#include "core/buffer.hpp"
#include "distributed/team_state.hpp"
#include "operators/columns.hpp"

namespace ellone {

class ShardedColumns final : public Columns {
 public:
  // Null unless all shards are explicit, and of one kind. `own` is null for a rank without columns
  // or without a matrix, and `starts` has each rank's first column, and the end.
  static std::unique_ptr<ShardedColumns> of(TeamState& team, const Columns* own,
                                            const std::vector<Index>& starts);
  ShardedColumns(TeamState& team, const Columns* own, const std::vector<Index>& starts,
                 Layout layout);

  void correlate(Listed listed, const double* y, Index count, double* g,
                 int threads) const override;
  void subtract(Listed listed, const double* x, Index count, double* y, int threads) const override;
  bool can_skip_all_but(Index columns) const override {
    return !is_by_rows_ || 24 * columns < layout_.columns;
  }

  std::pair<int, int> own_part_and_parts() const override { return {team_.rank(), team_.size()}; }
  void add_up(View<double> values) const override;

  void fetch(Listed listed) const override;
  const double* in_place(Index column) const override { return fetched_.at(column).data(); }
  void copy(Listed listed, Listed rows, double* const* out) const override;
  Index stored(Index column) const override {
    return layout_.is_sparse ? stored_[column] : layout_.length;
  }
  void append(Index column, SparseLines& lines) const override;

 private:
  Index owner(Index column) const {
    return std::ranges::upper_bound(starts_, column) - starts_.begin() - 1;
  }
  // The places in the list, by their owners and then in order.
  std::vector<Index> by_owner(Listed listed) const;
  // Those of this rank, as it counts them.
  std::vector<Index> own_part(Listed listed) const;
  void fetch_dense(Listed listed, double* place) const;
  void fetch_sparse(Listed listed) const;

  TeamState& team_;
  const Columns* own_;
  std::vector<Index> starts_, stored_;
  bool is_by_rows_ = false;
  // A dense column; or a sparse one's rows, and then its values.
  mutable std::map<Index, View<const double>> fetched_;
  mutable std::vector<Buffer<double>> copies_;  // in which they lie
  mutable Index solve_ = 0;                     // that they were fetched for
};

}  // namespace ellone

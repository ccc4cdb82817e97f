// The columns of a sparse matrix. Compressed columns stay where they are; rows are transposed.
#pragma once

#include <algorithm>
#include <numeric>

#include "core/buffer.hpp"
#include "core/parallel.hpp"
#include "ellone/operators/matrix_view.hpp"
#include "operators/columns.hpp"

namespace ellone {

template <class Real, class Int>
class SparseColumns final : public Columns {
 public:
  SparseColumns(Index rows, Index columns, Order order, const Int* starts, const Int* indices,
                Data<Real> entries, int threads)
      : Columns({.length = rows * width(entries.field),
                 .columns = columns,
                 .is_complex = entries.field == Field::complex,
                 .is_sparse = true,
                 .bytes = static_cast<double>(sizeof(Real) * entries.reals.size() +
                                              sizeof(Int) * entries.size())}),
        starts_(starts),
        rows_(indices),
        values_(entries.reals.data()),
        width_(width(entries.field)) {
    if (order == Order::row_major) transpose(rows);
    measure(threads);
  }

  void correlate(Listed listed, const double* y, Index count, double* g,
                 int threads) const override {
    const Index work = starts_[layout_.columns] / layout_.columns * listed.size() * count;
    const Index per_task = std::clamp<Index>(listed.size() / 64, 1, 256);
    parallel_for(
        threads_for(work, threads), divide_up(listed.size(), per_task), [&](Index task, int) {
          const Index end = std::min(listed.size(), (task + 1) * per_task);
          for (Index t = 0; t < count; ++t) {
            const double* vector = y + t * layout_.length;
            for (Index k = task * per_task; k < end; ++k) {
              double sum = 0;
              for_entries(listed[k], [&](Index i, double value) { sum += value * vector[i]; });
              g[k * count + t] = sum;
            }
          }
        });
  }

  void subtract(Listed listed, const double* x, Index count, double* y,
                int threads) const override {
    parallel_for(threads_for(listed.size() * count, threads), count, [&](Index t, int) {
      double* vector = y + t * layout_.length;
      for (Index k = 0; k < listed.size(); ++k) {
        const double factor = x[k * count + t];
        if (factor == 0) continue;
        for_entries(listed[k], [&](Index i, double value) { vector[i] -= factor * value; });
      }
    });
  }

  Index stored(Index j) const override { return width_ * (starts_[j + 1] - starts_[j]); }

  void append(Index j, SparseLines& lines) const override {
    for_merged(j, [&](Index i, double value) {
      lines.rows.push_back(static_cast<std::int32_t>(i));
      lines.values.push_back(value);
    });
    lines.starts.push_back(std::ssize(lines.rows));
  }

 private:
  // visit(place in the real column, value)
  template <class Visit>
  void for_entries(Index j, const Visit& visit) const {
    const Index end = starts_[j + 1];
    if (width_ == 1) {
      for (Index p = starts_[j]; p < end; ++p) visit(rows_[p], values_[p]);
      return;
    }
    for (Index p = starts_[j]; p < end; ++p) {
      visit(2 * Index{rows_[p]}, values_[2 * p]);
      visit(2 * Index{rows_[p]} + 1, values_[2 * p + 1]);
    }
  }

  // The same with repeated places added up.
  template <class Visit>
  void for_merged(Index j, const Visit& visit) const {
    const Int* end = rows_ + starts_[j + 1];
    if (is_canonical_ || std::adjacent_find(rows_ + starts_[j], end, std::greater_equal()) == end)
      return for_entries(j, visit);
    std::vector<std::pair<Index, double>> sorted;
    for_entries(j, [&](Index i, double value) { sorted.emplace_back(i, value); });
    std::sort(sorted.begin(), sorted.end());
    for (auto entry = sorted.begin(); entry != sorted.end();) {
      const Index i = entry->first;
      double sum = 0;
      for (; entry != sorted.end() && entry->first == i; ++entry) sum += entry->second;
      visit(i, sum);
    }
  }

  void measure(int threads) {
    squares_.resize(layout_.columns);
    const Index total = starts_[layout_.columns];
    const Index tasks = std::clamp<Index>(total / 16384, 1, 64);
    std::vector<char> rises(tasks);
    parallel_for(threads, tasks, [&](Index task, int) {
      bool rising = true;
      const Index end = (task + 1) * layout_.columns / tasks;
      for (Index j = task * layout_.columns / tasks; j < end; ++j) {
        double sum = 0;
        Index last = -1;
        for_entries(j, [&](Index i, double value) {
          sum += value * value;
          rising &= i > last;
          last = i;
        });
        squares_[j] = sum;
      }
      rises[task] = static_cast<char>(rising);
    });
    is_canonical_ = std::find(rises.begin(), rises.end(), 0) == rises.end();
    for (Index j = 0; j < layout_.columns && !is_canonical_; ++j) {
      squares_[j] = 0;
      for_merged(j, [&](Index, double value) { squares_[j] += value * value; });
    }
  }

  void transpose(Index rows) {
    const Index total = starts_[rows];
    own_starts_.assign(layout_.columns + 2, 0);
    own_rows_ = Buffer<Int>(total);
    own_values_ = Buffer<Real>(total * width_);
    for (Index p = 0; p < total; ++p) ++own_starts_[Index{rows_[p]} + 2];
    std::partial_sum(own_starts_.begin(), own_starts_.end(), own_starts_.begin());
    for (Index i = 0; i < rows; ++i) {
      for (Index p = starts_[i]; p < starts_[i + 1]; ++p) {
        const Index place = own_starts_[Index{rows_[p]} + 1]++;
        own_rows_[place] = static_cast<Int>(i);
        own_values_[place * width_] = values_[p * width_];
        if (width_ == 2) own_values_[2 * place + 1] = values_[2 * p + 1];
      }
    }
    starts_ = own_starts_.data();
    rows_ = own_rows_.data();
    values_ = own_values_.data();
  }

  const Int* starts_;
  const Int* rows_;
  const Real* values_;
  Index width_;
  bool is_canonical_ = false;  // the rows of every column rise
  std::vector<Int> own_starts_;
  Buffer<Int> own_rows_;
  Buffer<Real> own_values_;
};

}  // namespace ellone

// Sparse columns that come and go, and their Gram matrix, which has entries only where they
// overlap.
#pragma once

#include <utility>
#include <vector>

#include "ellone/core/view.hpp"

namespace ellone {

// Its entries, in runs of rows that follow each other.
class Column {
 public:
  void add(Index row, double value) {
    if (runs_.empty() || row != runs_.back().first + runs_.back().count) runs_.push_back({row, 0});
    ++runs_.back().count;
    values_.push_back(value);
  }
  void clear() { runs_.clear(), values_.clear(); }
  Index size() const { return std::ssize(values_); }

  double dot(View<const double> y) const;
  // y += factor times the column
  void add_to(double factor, View<double> y) const;
  // y = 0 on its rows.
  void clear_in(View<double> y) const;
  // Of its entries, of which those of one row are not added up first.
  double squares() const;

 private:
  friend class ColumnStore;
  struct Run {
    Index first, count;
  };

  std::vector<Run> runs_;
  std::vector<double> values_;
};

class ColumnStore {
 public:
  struct Overlap {
    int slot;
    double product;
  };

  explicit ColumnStore(Index rows);

  // Returns its slot. Slots count up, and none is used twice.
  int add(Column column);
  void remove(int slot);

  const Column& column(int slot) const { return slots_[slot].column; }
  double squares(int slot) const { return slots_[slot].squares; }
  const std::vector<Overlap>& overlaps(int slot) const { return slots_[slot].overlaps; }
  // Of the columns and the Gram matrix.
  Index entries() const { return entries_; }

 private:
  // A column is listed in each stretch of this many rows in which it has an entry.
  static constexpr Index stretch = 16;

  struct Slot {
    Column column;
    double squares = 0;
    std::vector<Overlap> overlaps = {};
  };

  template <class Visit>
  void for_stretches(const Column& column, const Visit& visit);

  std::vector<Slot> slots_;
  std::vector<int> last_met_by_;
  std::vector<std::vector<int>> stretches_;
  std::vector<double> spread_;  // 0 between calls
  Index entries_ = 0;
};

}  // namespace ellone

#include "methods/peaks/column_store.hpp"

#include <Eigen/Core>

#include "core/parallel.hpp"

namespace ellone {

using Stretch = Eigen::Map<Eigen::VectorXd>;
using ConstStretch = Eigen::Map<const Eigen::VectorXd>;

double Column::dot(View<const double> y) const {
  double sum = 0;
  const double* values = values_.data();
  for (const auto [first, count] : runs_) {
    sum += ConstStretch(values, count).dot(ConstStretch(&y[first], count));
    values += count;
  }
  return sum;
}

void Column::add_to(double factor, View<double> y) const {
  const double* values = values_.data();
  for (const auto [first, count] : runs_) {
    Stretch(&y[first], count) += factor * ConstStretch(values, count);
    values += count;
  }
}

void Column::clear_in(View<double> y) const {
  for (const auto [first, count] : runs_) std::fill_n(&y[first], count, 0.0);
}

double Column::squares() const { return ConstStretch(values_.data(), size()).squaredNorm(); }

ColumnStore::ColumnStore(Index rows) : stretches_(divide_up(rows, stretch)), spread_(rows) {}

template <class Visit>
void ColumnStore::for_stretches(const Column& column, const Visit& visit) {
  for (const auto [first, count] : column.runs_) {
    for (Index k = first / stretch; k <= (first + count - 1) / stretch; ++k) visit(stretches_[k]);
  }
}

int ColumnStore::add(Column column) {
  const int slot = static_cast<int>(slots_.size());
  column.add_to(1, spread_);
  Slot own = {{}, column.dot(spread_)};
  last_met_by_.push_back(slot);
  for_stretches(column, [&](std::vector<int>& listed) {
    if (!listed.empty() && listed.back() == slot) return;
    for (const int other : listed) {
      if (std::exchange(last_met_by_[other], slot) == slot) continue;
      const double product = slots_[other].column.dot(spread_);
      if (product == 0) continue;
      own.overlaps.push_back({other, product});
      slots_[other].overlaps.push_back({slot, product});
    }
    listed.push_back(slot);
  });
  column.clear_in(spread_);
  entries_ += column.size() + 2 * std::ssize(own.overlaps);
  own.column = std::move(column);
  slots_.push_back(std::move(own));
  return slot;
}

void ColumnStore::remove(int slot) {
  const Slot own = std::exchange(slots_[slot], {});
  for_stretches(own.column, [&](std::vector<int>& listed) { std::erase(listed, slot); });
  for (const Overlap& overlap : own.overlaps) {
    auto& others = slots_[overlap.slot].overlaps;
    *std::ranges::find(others, slot, &Overlap::slot) = others.back();
    others.pop_back();
  }
  entries_ -= own.column.size() + 2 * std::ssize(own.overlaps);
}

}  // namespace ellone

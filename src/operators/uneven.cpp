#include "ellone/operators/uneven.hpp"

#include "core/require.hpp"
#include "ellone/operators/matrix_view.hpp"
#include "operators/difference_rows.hpp"
#include "operators/double_form.hpp"

namespace ellone {

std::vector<double> difference_rows(View<const double> times, Index order) {
  const Index n = times.size();
  require(order >= 1, "order must be at least 1, not {}", order);
  require(n > order, "differences of order {} need more than {} times, but there are {}", order,
          order, n);
  require_finite(Data<double>(times), "times");
  for (Index i = 1; i < n; ++i)
    require(times[i] > times[i - 1], "times must rise, but times[{}] is {} and times[{}] is {}",
            i - 1, times[i - 1], i, times[i]);
  std::vector<double> rows(n, 1);
  for (Index k = 0; k < order; ++k) {
    std::vector<double> next((n - k - 1) * (k + 2));
    for (Index i = 0; i < n - k; ++i) {
      const double factor = k == 0 ? 1 : static_cast<double>(k) / (times[i + k] - times[i]);
      for (Index c = 0; c <= k; ++c) {
        const double entry = factor * rows[i * (k + 1) + c];
        if (i > 0) next[(i - 1) * (k + 2) + c + 1] += entry;
        if (i + 1 < n - k) next[i * (k + 2) + c] -= entry;
      }
    }
    rows = std::move(next);
  }
  require(first_non_finite<double>(rows) < 0,
          "the times are too close together for differences of order {}", order);
  return rows;
}

template <class Real>
Operator<Real> divided_differences(View<const double> times, Index order) {
  struct Compressed {
    std::vector<Real> entries;
    std::vector<Index> starts = {0}, columns = {};
  };
  const std::vector<double> rows = difference_rows(times, order);
  const auto own = std::make_shared<Compressed>(Compressed{{rows.begin(), rows.end()}});
  const Index count = times.size() - order;
  for (Index i = 0; i < count; ++i) {
    for (Index c = 0; c <= order; ++c) own->columns.push_back(i + c);
    own->starts.push_back(std::ssize(own->columns));
  }
  const auto W = sparse_view<Real, Index>(count, times.size(), Order::row_major, own->starts,
                                          own->columns, own->entries, own);
  return with_double_form(W, [kept = std::vector(times.begin(), times.end()), order] {
    return divided_differences<double>(kept, order);
  });
}

ELLONE_INSTANTIATE(divided_differences);

}  // namespace ellone

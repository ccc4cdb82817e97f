#include "methods/peaks/coherence.hpp"

#include "methods/peaks/column_store.hpp"

namespace ellone {

double neighbour_coherence(const RealColumns& columns, const Space& space) {
  // A kernel that oscillates may be like itself only at a further lag.
  constexpr Index samples = 7, most_lag = 3;
  const Index parts = width(space.field);
  std::vector<double> spread(columns.rows()), cosines;
  const auto fetch = [&](Index j) {
    Column column;
    columns.list(j, [&](Index i, double value) { column.add(i, value); });
    return column;
  };
  const auto with_spread = [&](const Column& column, const auto& use) {
    column.add_to(1, spread);
    const double found = use();
    column.clear_in(spread);
    return found;
  };
  const auto squares_of = [&](const Column& column) {
    return with_spread(column, [&] { return column.dot(spread); });
  };
  for (Index k = 0; k < samples; ++k) {
    const Index j = (2 * k + 1) * space.size() / (2 * samples);
    const Column own = fetch(j * parts);
    const double own_squares = squares_of(own);
    double most = 0;
    for (Index a = space.shape.rank() - 1, stride = 1; a >= 0; stride *= space.shape[a--]) {
      for (Index lag = 1; lag <= most_lag && j + lag * stride < space.size(); ++lag) {
        double sum = 0;
        for (Index part = 0; part < parts; ++part) {
          const Column other = fetch((j + lag * stride) * parts + part);
          const double product = with_spread(own, [&] { return other.dot(spread); });
          if (product != 0) sum += product / own_squares * (product / squares_of(other));
        }
        most = std::max(most, std::sqrt(sum));
      }
    }
    cosines.push_back(most);
  }
  std::ranges::sort(cosines);
  return cosines[samples / 2];
}

}  // namespace ellone

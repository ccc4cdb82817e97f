#include "ellone/recover/noise.hpp"

#include "core/median.hpp"
#include "core/vector_math.hpp"
#include "ellone/operators/algebra.hpp"
#include "ellone/operators/transforms.hpp"
#include "operators/data.hpp"

namespace ellone {

double estimate_noise(Data<double> data, const Shape& shape) {
  require(data.size() == shape.size(), "the data have {} entries, which do not fill shape {}",
          data.size(), to_string(shape));
  require_finite(data, "data");
  if (shape.size() == 1) return 0;
  const auto W = with_fields(wavelet<double>(shape, "db2", 1), data.field, false);
  std::vector<double> coefficients(W.range().real_size());
  W.apply(data.reals, coefficients);

  constexpr double flat_share = 1e-12;  // a coefficient below it is the rounding of a flat region
  // The band that is high-pass along every axis. Where the data are flat, as if clipped, it is 0.
  const double flat = flat_share * VectorMath<double>(1).norm(data.reals) / std::sqrt(shape.size());
  const Shape& bands = W.range().shape;
  std::vector<double> sizes;
  for (Index j = 0; j < std::ssize(coefficients); ++j) {
    bool is_finest = std::abs(coefficients[j]) > flat;
    for (Index a = bands.rank() - 1, rest = j / width(data.field); a >= 0; rest /= bands[a--]) {
      is_finest = is_finest && rest % bands[a] >= bands[a] / 2;
    }
    if (is_finest) sizes.push_back(std::abs(coefficients[j]));
  }
  // If it is so nearly everywhere, the rest are edges and there is no noise.
  const double share = static_cast<double>(sizes.size()) / static_cast<double>(coefficients.size());
  const auto axes =
      std::count_if(bands.lengths().begin(), bands.lengths().end(), [](Index n) { return n > 1; });
  if (share * std::exp2(axes) < 0.25) return 0;
  return median_of(std::move(sizes)) / normal_median_modulus * std::sqrt(width(data.field));
}

}  // namespace ellone

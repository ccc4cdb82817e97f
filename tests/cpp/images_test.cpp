#include <numeric>

#include "ellone/completion/complete.hpp"
#include "ellone/operators/algebra.hpp"
#include "ellone/operators/basic.hpp"
#include "ellone/operators/frames.hpp"
#include "ellone/operators/sensing.hpp"
#include "ellone/recover/recover.hpp"
#include "helpers.hpp"

namespace ellone::tests {
namespace {

// Each side of an edge moves toward the other by lam times the edge's length over the side's area.
TEST(TotalVariation, ShrinksAStepAsTheClosedFormSays) {
  const Shape shape = {7, 9};
  std::vector<double> step(shape.size());
  std::vector<double> wanted(shape.size());
  for (Index i = 0; i < shape.size(); ++i) {
    step[i] = i % 9 < 4 ? 0 : 1;
    wanted[i] = i % 9 < 4 ? 0.5 / 4 : 1 - 0.5 / 5;
  }
  Options options;
  options.tol = 1e-9;
  const auto result =
      recover<double>(identity<double>(shape), step, tv<double>(shape), Lam{0.5}, options);
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_LT(relative_error(result.x, wanted), 1e-4);
}

TEST(ImagingOperators, MatchTheirAdjoints) {
  const auto taps = normal_vector<double>(6, 1);
  for (const auto& A : {undecimated_wavelet<double>({5, 7}, "db2"), gabor<double>(100, {8, 20}),
                        convolution<double>({5, 7}, taps, {2, 3}, Boundary::zero),
                        convolution<double>({5, 7}, taps, {2, 3}, Boundary::circular),
                        centred_dft<double>({5, 4})}) {
    const auto x = normal_vector<double>(A.domain().real_size(), 2);
    const auto y = normal_vector<double>(A.range().real_size(), 3);
    EXPECT_NEAR(std::inner_product(y.begin(), y.end(), image_of(A, x).begin(), 0.0),
                std::inner_product(x.begin(), x.end(), image_of(adjoint(A), y).begin(), 0.0),
                1e-11);
  }
}

TEST(Completion, FindsAMatrixOfRankOne) {
  const Shape shape = {40, 50};
  for (const Field field : {Field::real, Field::complex}) {
    const auto chance = normal_vector<double>(shape.size(), 1);
    std::vector<double> whole;
    std::vector<double> holed;
    for (Index k = 0; k < shape.size(); ++k) {
      const auto [row, column] = std::div(k, shape[1]);
      const auto entry = std::polar(2 + std::sin(row), static_cast<double>(column));
      for (Index part = 0; part < width(field); ++part) {
        whole.push_back(part == 0 ? entry.real() : entry.imag());
        holed.push_back(chance[k] > 0 ? whole.back() : std::nan(""));
      }
    }
    const Completion result = complete(observed_entries({holed, field}, shape));
    EXPECT_EQ(result.status, Status::optimal);
    EXPECT_LT(relative_error(result.dense(), whole), 1e-3);
    const std::vector<Index> outside = {40};
    EXPECT_TRUE(
        is_refused([&] { result.predict(outside, outside); }, "outside a matrix of 40 by 50"));
  }
}

}  // namespace
}  // namespace ellone::tests

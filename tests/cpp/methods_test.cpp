// The papers' methods from C++. The Python tests hold them to their listings and to CVXPY.
#include "ellone/operators/algebra.hpp"
#include "ellone/operators/basic.hpp"
#include "ellone/operators/matrix_view.hpp"
#include "ellone/operators/transforms.hpp"
#include "ellone/problems/sensing.hpp"
#include "ellone/problems/signals.hpp"
#include "ellone/recover/debias.hpp"
#include "ellone/recover/minimize_l1.hpp"
#include "ellone/recover/recover.hpp"
#include "helpers.hpp"

namespace ellone::tests {
namespace {

template <class Real>
class MethodTest : public testing::Test {};
TYPED_TEST_SUITE(MethodTest, Precisions);

// With orthonormal columns, every form is solved by soft thresholding of Aᴴ b: here at 1.
TYPED_TEST(MethodTest, EachMatchesSoftThresholding) {
  using Real = TypeParam;
  const auto frame = std::sqrt(0.5) * vstack<Real>({dct<Real>({4}), hadamard<Real>({4})});
  const std::vector<Real> correlations = {3, 4, 0, -2, 0.3, 0.4, 0, 0};
  const std::vector<double> x = {2.4, 3.2, 0, -1, 0, 0, 0, 0};
  const std::vector<std::pair<const char*, Fit>> cases = {
      {"nesta", Eps{1.5}}, {"nesta", Lam{1}}, {"nesta_lasso", Tau{5}}, {"parnes", Eps{1.5}},
      {"spgl1", Eps{1.5}}, {"spgl1", Tau{5}}, {"proximity", Eps{1.5}}, {"fpc", Lam{1}},
      {"fpc_bb", Lam{1}},  {"fista", Lam{1}}};
  for (const auto& A : {on_complex(frame), dft<Real>({4})}) {
    const auto b = image_of(A, correlations);
    for (const auto& [method, fit] : cases) {
      const auto r = recover(A, {b, Field::complex}, l1<Real>(), fit, {.method = method});
      EXPECT_EQ(r.status, "optimal") << method;
      EXPECT_LT(relative_error(r.x, x), 0.01) << method;
    }
  }
}

TEST(Nesta, TotalVariationMovesEachSideOfAJumpIn) {
  std::vector<double> b(12, 1);
  std::fill_n(b.begin(), 4, 4);
  std::vector<double> x(12, 1.25);
  std::fill_n(x.begin(), 4, 3.5);
  for (const auto& penalty : {tv<double>(), l1(gradient<double>({12}))}) {
    const auto r = recover(identity<double>({12}), b, penalty, Lam{2}, {.method = "nesta"});
    EXPECT_EQ(r.status, "optimal");
    EXPECT_LT(relative_error(r.x, x), 1e-3);
  }
}

TEST(Nesta, BothProjectionsGiveSquaresFromRadialLines) {
  const auto x = problems::random_squares(12, 2, 20, 1);
  const auto A = select(dft<double>({12, 12}), problems::radial_rows(12, 100));
  const auto b = problems::measure(A, x, 0, 0, 1);
  for (const char* how : {"svd", "cg"}) {
    const auto r =
        recover(A, {b, Field::complex}, tv<double>(), Exact{},
                {.method = "nesta", .tol = 1e-3, .real = true, .options = {{"projection", how}}});
    EXPECT_EQ(r.status, "optimal");
    EXPECT_LT(relative_error(r.x, x), 0.01);
  }
}

TEST(Fpc, ThenDebiasGivesTheSignal) {
  const auto entries = problems::gaussian_matrix(40, 100, false, 1);
  const auto x = problems::dynamic_range_signal(100, 4, 10, 1);
  for (const auto& A : {dense_view<double>(40, 100, Order::row_major, entries),
                        select(dct<double>({100}), problems::random_rows(100, 40, 1))}) {
    const auto b = image_of(A, x);
    const auto r = recover(A, b, l1<double>(), {},
                           {.method = "fpc_bb", .options = {{"sigma1", 0.01}, {"sigma2", 0.01}}});
    EXPECT_GT(relative_error(r.x, x), 1e-3);
    EXPECT_LT(relative_error(debias(A, b, r.x, {.sigma1 = 0.01, .sigma2 = 0.01}).x, x), 1e-13);
  }
}

// exp(x) - c x + |x| is least at log(c - 1) if c > 2, at log(c + 1) if c < 0, and else at 0.
TYPED_TEST(MethodTest, FpcMinimisesAnySmoothFunction) {
  using Real = TypeParam;
  const std::vector c = {50.0, 3.0, 1.5, -0.5};
  for (const double unit : {1.0, 1e-9}) {
    const auto f = [&](View<const Real> x, View<Real> gradient) {
      double value = 0;
      for (Index i = 0; i < x.size(); ++i) {
        value += unit * (std::exp(static_cast<double>(x[i])) - c[i] * x[i]);
        gradient[i] = static_cast<Real>(unit * (std::exp(x[i]) - c[i]));
      }
      return value;
    };
    for (const char* method : {"fpc", "fpc_bb"}) {
      const auto r = minimize_l1(f, {{4}}, l1<Real>(unit), {.method = method, .tol = 1e-6});
      EXPECT_EQ(r.status, "uncertified");
      EXPECT_LT(relative_error(r.x, std::vector{std::log(49), std::log(2), 0.0, std::log(0.5)}),
                1e-3)
          << method;
    }
    EXPECT_TRUE(is_refused([&] { minimize_l1(f, {{4}}, l1<Real>(), {.method = "fista"}); },
                           "these do: fpc, fpc_bb"));
  }
}

}  // namespace
}  // namespace ellone::tests

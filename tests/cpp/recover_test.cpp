#include "ellone/recover/recover.hpp"

#include <thread>

#include "ellone/operators/algebra.hpp"
#include "ellone/operators/basic.hpp"
#include "ellone/operators/matrix.hpp"
#include "ellone/operators/transforms.hpp"
#include "ellone/problems/sensing.hpp"
#include "ellone/problems/signals.hpp"
#include "helpers.hpp"

namespace ellone::tests {
namespace {

constexpr double inf = std::numeric_limits<double>::infinity();

template <class Real>
class RecoverTest : public testing::Test {};
TYPED_TEST_SUITE(RecoverTest, Precisions);

TYPED_TEST(RecoverTest, WeightsFreeAndHoldEntries) {
  using Real = TypeParam;
  const std::vector<Real> b = {2, 2, 2};
  const auto r = recover(identity<Real>({3}), b, l1<Real>({0, 1, inf}), Lam{1});
  EXPECT_EQ(r.status, "optimal");
  EXPECT_LT(relative_error(r.x, std::vector{2.0, 1.0, 0.0}), 20 * epsilon<Real>);
  EXPECT_NEAR(r.objective, 3.5, 1e-5);
}

TYPED_TEST(RecoverTest, ComplexEntriesShrinkByModulus) {
  using Real = TypeParam;
  const std::vector<std::complex<Real>> b = {{3, 4}};
  const auto r = recover(identity<Real>({1}), b, l1<Real>(), Lam{1});
  EXPECT_EQ(r.status, "optimal");
  EXPECT_LT(relative_error(r.x, std::vector{2.4, 3.2}), 20 * epsilon<Real>);
  const auto real = recover(identity<Real>({1}), b, l1<Real>(), Lam{1}, {.real = true});
  EXPECT_LT(relative_error(real.x, std::vector{2.0}), 20 * epsilon<Real>);
}

TYPED_TEST(RecoverTest, ExactlySparseSignalsComeBackToRounding) {
  using Real = TypeParam;
  const Index n = 2048;
  const auto rows = problems::random_rows(n, n / 4, 1);
  const auto signal = problems::dynamic_range_signal(n, 40, 40, 1);
  const std::vector<Real> x(signal.begin(), signal.end());
  for (const auto& A : {select(dct<Real>({n}), rows), on_real(select(dft<Real>({n}), rows))}) {
    const auto b = image_of(A, x);
    const auto r = recover(A, {b, A.range().field});
    EXPECT_EQ(r.status, "optimal");
    EXPECT_LT(relative_error(r.x, x), 20 * epsilon<Real>);
  }
}

TYPED_TEST(RecoverTest, InfeasibleGivesTheClosestFit) {
  using Real = TypeParam;
  const std::vector<Real> entries = {1, 0};
  const std::vector<Real> b = {1, 1};
  const auto r = recover(diagonal<Real>(entries), b, l1<Real>(), Eps{0.5});
  EXPECT_EQ(r.status, "infeasible");
  EXPECT_NEAR(r.residual_norm, 1, 1e-6);
}

// The three forms have one solution when their parameters match.
TEST(Recover, FormsAgreeOnAnIllConditionedMatrix) {
  const auto entries = normal_vector<double>(30 * 80, 1);
  Eigen::MatrixXd M = Eigen::Map<const Eigen::MatrixXd>(entries.data(), 30, 80);
  for (Index j = 1; j < M.cols(); ++j) M.col(j) = M.col(j - 1) + 0.02 * M.col(j);
  const auto A = matrix(M);
  const auto b = normal_vector<double>(30, 2);
  for (const Bounds& bounds : {Bounds{}, Bounds{0.0, {}}, Bounds{-2.0, 1.0}}) {
    const Options options = {.tol = 1e-10, .bounds = bounds};
    const auto lam = recover(A, b, l1<double>(), LamRatio{0.001}, options);
    const auto eps = recover(A, b, l1<double>(), Eps{lam.residual_norm}, options);
    const auto tau = recover(A, b, l1<double>(), Tau{lam.x.lpNorm<1>()}, options);
    for (const auto* r : {&lam, &eps, &tau}) {
      EXPECT_EQ(r->status, "optimal");
      EXPECT_LT(relative_error(r->x, lam.x), 1e-5);
    }
  }
}

TEST(Recover, TheDualProvesTheStandardProblem) {
  const auto problem = problems::standard<double>(16384, 60, 1);
  const auto r = recover(problem.A, problem.b, l1<double>(), Eps{4.7}, {.tol = 1e-6});
  ASSERT_EQ(r.status, "optimal");
  Vector<double> g(16384);
  problem.A.adjoint(r.dual, g);
  const Eigen::Map<const Vector<double>> b(problem.b.data(), r.dual.size());
  EXPECT_LE(g.lpNorm<Eigen::Infinity>(), 1 + 1e-14);
  EXPECT_GE(b.dot(r.dual) - 4.7 * r.dual.norm(), (1 - 1e-6) * r.x.lpNorm<1>());
  EXPECT_LT(r.calls, 450);
}

TEST(Recover, EveryCallLimitHoldsAndLeavesATrueBound) {
  const auto entries = normal_vector<double>(8 * 20, 3);
  const auto A = dense_view<double>(8, 20, Order::row_major, entries);
  const auto b = normal_vector<double>(8, 4);
  auto weights = std::vector(20, 1.0);
  weights[3] = 0;
  for (const Fit fit : {Fit(Exact{}), Fit(Eps{0.1}), Fit(Lam{0.1}), Fit(Tau{1})}) {
    const auto best = recover(A, b, l1<double>(weights), fit, {.tol = 1e-9});
    ASSERT_EQ(best.status, "optimal");
    for (Index limit = 1; limit < best.calls; limit += 1 + limit / 20) {
      const auto r = recover(A, b, l1<double>(weights), fit, {.tol = 1e-9, .max_calls = limit});
      EXPECT_LE(r.calls, limit);
      EXPECT_TRUE(r.status == "call_limit" || r.status == "optimal");
      EXPECT_LE(r.lower_bound, best.objective * (1 + 1e-9));
    }
  }
}

TEST(Recover, StopsWhenAsked) {
  const auto problem = problems::standard<double>(4096, 60, 2);
  const auto solve = [&](const Options& options) {
    return recover(problem.A, problem.b, l1<double>(), Noise{0.1}, options);
  };
  const auto third = solve(
      {.callback = [](const Progress& p) { return p.x().size() == 4096 && p.iteration == 3; }});
  EXPECT_EQ(third.status, "cancelled");
  EXPECT_EQ(third.iterations, 3);
  EXPECT_EQ(solve({.cancel = [] { return true; }}).status, "cancelled");
  EXPECT_EQ(solve({.max_seconds = 0}).status, "time_limit");

  const auto first = solve({});
  const auto again = solve({.warm_start = {first.x, first.dual}});
  EXPECT_EQ(again.status, "optimal");
  EXPECT_LE(again.calls, 3);
}

TEST(Recover, SolvesSideBySideShareAnOperator) {
  const auto problem = problems::standard<double>(65536, 20, 3);
  const auto solve = [&](Index threads) {
    return recover(problem.A, problem.b, l1<double>(), Noise{0.1},
                   {.tol = 1e-2, .threads = threads})
        .x;
  };
  const auto alone = solve(2);
  std::vector<Vector<double>> results(4);
  std::vector<std::thread> workers;
  workers.reserve(results.size());
  for (auto& x : results) workers.emplace_back([&] { x = solve(1); });
  for (auto& worker : workers) worker.join();
  for (const auto& x : results) EXPECT_TRUE(x == alone);
}

TEST(Recover, BadInputIsRefused) {
  const auto A = identity<double>({2});
  const auto refuses = [&](std::vector<double> b, Fit fit, Options options, const char* words) {
    return is_refused([&] { recover(A, b, l1<double>(), fit, options); }, words);
  };
  EXPECT_TRUE(refuses({1, inf}, {}, {}, "b[1] is infinite"));
  EXPECT_TRUE(refuses({1, 2, 3}, {}, {}, "b has 3 entries"));
  EXPECT_TRUE(refuses({1, 2}, Eps{-1}, {}, "eps must be in [0, inf)"));
  EXPECT_TRUE(refuses({1, 2}, {}, {.tol = 0}, "tol must be in (0, 1)"));
  EXPECT_TRUE(refuses({1, 2}, {}, {.method = "simplex"}, "the known ones are auto"));
  EXPECT_TRUE(refuses({1, 2}, {}, {.bounds = {1.0, 0.0}}, "no number lies between"));
  EXPECT_TRUE(refuses({1, 2}, {}, {.options = {{"mu", 1.0}}}, "no parameter 'mu'"));
}

}  // namespace
}  // namespace ellone::tests

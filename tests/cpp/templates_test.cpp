// The Python tests compare these with CVXPY; here they run under the sanitizers, on closed forms.
#include <complex>

#include "ellone/functions/library.hpp"
#include "ellone/operators/algebra.hpp"
#include "ellone/operators/basic.hpp"
#include "ellone/operators/transforms.hpp"
#include "ellone/problems/known_solution.hpp"
#include "ellone/problems/sensing.hpp"
#include "ellone/recover/reweighted.hpp"
#include "ellone/templates/conic.hpp"
#include "helpers.hpp"

namespace ellone::tests {
namespace {

namespace fn = functions;

template <class Real>
class Templates : public testing::Test {};
TYPED_TEST_SUITE(Templates, Precisions);

TYPED_TEST(Templates, EachProxMeetsMoreausIdentity) {
  using Real = TypeParam;
  const std::vector<Index> groups = {2, 0, 2, 1, 1, 0, 0, 2, 7};
  const std::vector<Function<Real>> any_field = {
      fn::l1<Real>(),
      fn::l2<Real>(),
      fn::linf<Real>(),
      fn::group_l2<Real>(groups),
      fn::group_linf<Real>(groups),
      fn::sorted_l1<Real>({3, 3, 2, 2, 1, 1, 1, 0, 0}),
      fn::nuclear<Real>(),
      fn::spectral_ball<Real>(),
      fn::trace<Real>(),
      fn::second_order_cone<Real>(),
      fn::huber<Real>(),
      fn::log_det<Real>(),
      fn::affine(select(wavelet<Real>({3, 3}, "haar", 1), {0, 1, 5}), 1.0),
      fn::quadratic(adjoint(gradient<Real>({3, 3})) * gradient<Real>({3, 3})),
      fn::separable<Real>(
          {{fn::spectral<Real>(), {2, 3}}, {fn::shift(fn::l1_ball<Real>(), 2.0), {3}}})};
  const std::vector<Function<Real>> real_only = {
      fn::hinge<Real>(),    fn::simplex<Real>(),    fn::nonnegative_l1<Real>(),
      fn::logistic<Real>(), fn::poisson<Real>(2.0), fn::log_poisson<Real>(2.0),
      fn::entropy<Real>()};
  const auto check = [](const Function<Real>& f, Field field) {
    const auto u = normal_vector<Real>(9 * width(field), 1);
    auto sum = f.prox({u, field}, 1, Shape(3, 3));
    EXPECT_TRUE(std::isfinite(f.value({sum, field}, Shape(3, 3)))) << f->name();
    const auto rest = fn::conjugate(f).prox({u, field}, 1, Shape(3, 3));
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += rest[i];
    EXPECT_LT(relative_error(sum, u), 100 * epsilon<Real>) << f->name();
  };
  for (const auto& f : real_only) check(f, Field::real);
  for (const auto& f : any_field) {
    for (const Field field : {Field::real, Field::complex}) check(f, field);
  }
}

TYPED_TEST(Templates, EachVariantShrinks) {
  using Real = TypeParam;
  const std::vector<std::complex<Real>> b = {{-6, -8}, {0.1, 0}};
  for (const char* method : {"AT", "N07", "TS", "LLM", "N83", "GRA"}) {
    const auto r = minimize(fn::squared_l2<Real>(), {2.0 * identity<Real>({2}), b},
                            4.0 * fn::l1<Real>(), {.method = method});
    EXPECT_EQ(r.status, "optimal");
    EXPECT_LT(relative_error(r.x, std::vector{2.4, 3.2, 0.0, 0.0}), 1e-2);
  }
}

// The set of two equal entries, as a derived class.
template <class Real>
struct Level final : ConvexFunction<Real> {
  Level() : ConvexFunction<Real>("level", {.prox = true}) {}
  double value(View<const Real> x, Context) const override { return x[0] == x[1] ? 0 : INFINITY; }
  void prox(View<const Real> u, double, View<Real> x, Context) const override {
    x[0] = x[1] = (u[0] + u[1]) / 2;
  }
};

TYPED_TEST(Templates, ConicGivesThePrimalAndEachDual) {
  using Real = TypeParam;
  const auto I = identity<Real>({2});
  const auto r =
      conic(fn::squared_l2<Real>(),
            {{I, {-1, -3}, fn::nonnegative<Real>()}, {I, {}, make_function<Level<Real>>()}},
            {.tol = 1e-5});
  EXPECT_EQ(r.status, "optimal");
  EXPECT_LT(relative_error(r.x, std::vector{3, 3}), 1e-4);
  EXPECT_LT(relative_error(r.duals[0], std::vector{0, 6}), 2e-2);
  EXPECT_LT(relative_error(r.duals[1], std::vector{3, -3}), 2e-2);
  EXPECT_EQ(conic(fn::zero<Real>(), {{I, -1.0, fn::nonnegative<Real>()}}).status, "infeasible");
  EXPECT_TRUE(is_refused(
      [&] {
        conic(fn::l1<Real>(), {{I, {1, 2, 3}, fn::zero<Real>()}});
      },
      "constraint 0: b has 3 entries"));
  EXPECT_TRUE(is_refused([&] { minimize(fn::l1<Real>(), I, fn::l1<Real>()); }, "needs a gradient"));
}

TYPED_TEST(Templates, RecoverTakesEveryPenaltyAndFit) {
  using Real = TypeParam;
  const auto A = select(dct<Real>({4, 4}), {0, 1, 2, 5, 7, 8, 11, 13});
  const auto b = normal_vector<Real>(8, 2);
  const std::vector<Index> groups = {0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 4, 4, 4, 4};
  for (const auto& penalty :
       {l1<Real>(), nuclear<Real>(), group_l1<Real>(groups) + squared_l2<Real>(),
        tv<Real>() + l1<Real>()}) {
    for (const Fit fit : {Fit(Eps{0.5}), Fit(LamRatio{0.3}), Fit(Tau{1}), Fit(Delta{0.2})}) {
      const auto first = recover(A, b, penalty, fit, {.tol = 1e-3, .bounds = {-2.0, 1.5}});
      const auto second =
          recover(A, b, penalty, fit, {.method = "tfocs", .tol = 1e-3, .bounds = {-2.0, 1.5}});
      EXPECT_EQ(first.status, "optimal");
      EXPECT_EQ(second.status, "optimal");
      EXPECT_NEAR(first.objective / second.objective, 1, 3e-3);
    }
  }
}

TEST(KnownSolution, IsWhatRecoverFinds) {
  const auto given = problems::standard<double>(256, 20, 1);
  for (const Fit fit : {Fit(Exact{}), Fit(Eps{0.5}), Fit(Delta{0.1})}) {
    const auto known = problems::known_solution(given.A, given.b, fit);
    EXPECT_LT(
        relative_error(recover(known.A, known.b, l1<double>(), fit, {.tol = 1e-11}).x, known.x),
        1e-5);
  }
}

TEST(Reweighted, ShrinksLargeEntriesLess) {
  const auto r =
      reweighted(identity<double>({2}), std::vector{3.0, 0.5}, l1<double>(), Lam{1}, {}, {1, 1.0});
  EXPECT_LT(relative_error(r.x, std::vector{3 - 1.0 / 3, 0.0}), 1e-10);
  EXPECT_LT(relative_error(r.weights, std::vector{1.0 / 3, 1.0}), 1e-10);
}

}  // namespace
}  // namespace ellone::tests

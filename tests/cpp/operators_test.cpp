#include <Eigen/SparseCore>
#include <numbers>

#include "ellone/operators/algebra.hpp"
#include "ellone/operators/basic.hpp"
#include "ellone/operators/diagnostics.hpp"
#include "ellone/operators/matrix.hpp"
#include "ellone/operators/transforms.hpp"
#include "helpers.hpp"

namespace ellone::tests {
namespace {

using std::numbers::pi;

template <class Real>
class OperatorTest : public testing::Test {};
TYPED_TEST_SUITE(OperatorTest, Precisions);

template <class Real>
Operator<Real> random_matrix(Index rows, Index columns, Order order, Field field) {
  const auto entries = std::make_shared<const std::vector<Real>>(
      normal_vector<Real>(rows * columns * width(field), 7));
  return dense_view<Real>(rows, columns, order, {*entries, field}, entries);
}

// Odd sizes, every code path, and some large enough for threads.
template <class Real>
std::vector<Operator<Real>> zoo() {
  const auto F = dft<Real>({6, 10});
  const auto W = wavelet<Real>({6, 10}, "db2", 1);
  const auto D = random_matrix<Real>(7, 60, Order::row_major, Field::real);
  return {dct<Real>({1}),
          dct<Real>({97}),
          dct<Real>({5, 1, 7}),
          dct<Real>({200, 181}),
          dct<Real>({4 * 1031}),
          dct<Real>({40000}),
          select(dct<Real>({4096}), {0, 4095, 2048, 7, 7}),
          dft<Real>({3, 4, 5}),
          dft<Real>({2 * 1031}),
          select(dft<Real>({65536}), {65535, 0, 256}),
          hadamard<Real>({2}),
          gradient<Real>({3, 1, 5}),
          on_complex(gradient<Real>({150, 170})),
          hadamard<Real>({32768}),
          wavelet<Real>({9}, "db4", 3),
          wavelet<Real>({8, 8, 1}, "sym5", 3),
          wavelet<Real>({100, 75}, "db20", 4),
          wavelet<Real>({40001}, "sym4"),
          wavelet<Real>({5, 6, 7}, "haar", 2),
          random_matrix<Real>(301, 503, Order::row_major, Field::real),
          random_matrix<Real>(301, 503, Order::column_major, Field::complex),
          random_matrix<Real>(9001, 3, Order::column_major, Field::real),
          select(F * adjoint(W), {3, 1, 59}),
          on_real(select(F * adjoint(W), {3, 1, 59})),
          std::complex(1.0, 2.0) * W - F,
          vstack<Real>({D, F, identity<Real>({60})}),
          hstack<Real>({W, 2.0 * dct<Real>({6, 10})}),
          block_diagonal<Real>({D, adjoint(D)})};
}

TYPED_TEST(OperatorTest, AdjointsAreTrue) {
  for (const auto& A : zoo<TypeParam>()) {
    EXPECT_LT(check_adjoint(A), 50 * epsilon<TypeParam>) << to_string(A.domain().shape);
  }
}

TYPED_TEST(OperatorTest, StatedStructureHolds) {
  using Real = TypeParam;
  for (const auto& A : zoo<Real>()) {
    SCOPED_TRACE(to_string(A.domain().shape));
    const Structure& stated = A.structure();
    const auto expect_gram = [](const Operator<Real>& gram, double c) {
      if (c == 0) return;
      const auto v = normal_vector<Real>(gram.domain().real_size(), 1);
      EXPECT_LT(relative_error(image_of(1 / c * gram, v), v), 20 * epsilon<Real>);
    };
    expect_gram(A * adjoint(A), stated.row_gram);
    expect_gram(adjoint(A) * A, stated.column_gram);
    EXPECT_LE(estimate_norm(A, 1e-3), stated.norm_bound * (1 + 1e-5));
  }
}

TYPED_TEST(OperatorTest, ThreadsChangeNoBit) {
  for (const auto& A : zoo<TypeParam>()) {
    for (const auto& B : {A, adjoint(A)}) {
      const auto x = normal_vector<TypeParam>(B.domain().real_size(), 2);
      EXPECT_TRUE(image_of(B, x, 1) == image_of(B, x, 3)) << to_string(A.domain().shape);
    }
  }
}

TYPED_TEST(OperatorTest, DctMatchesItsDefinition) {
  using Real = TypeParam;
  for (const Index n : {1, 2, 15, 2048, 2052}) {
    const auto x = normal_vector<Real>(n, 3);
    std::vector<double> wanted(n);
    for (Index k = 0; k < n; ++k) {
      for (Index j = 0; j < n; ++j) {
        const auto angle = static_cast<double>(k * (2 * j + 1) % (4 * n));
        wanted[k] += std::sqrt((k == 0 ? 1.0 : 2.0) / n) * x[j] * std::cos(pi * angle / (2.0 * n));
      }
    }
    EXPECT_LT(relative_error(image_of(dct<Real>({n}), x), wanted), 20 * epsilon<Real>) << n;
  }
}

TEST(Matrix, DenseAndSparseEigenMatricesMatchEigen) {
  const auto parts = normal_vector<double>(30, 4);
  const Eigen::MatrixXcd M = Eigen::Map<const Eigen::MatrixXcd>(as_complex(parts).data(), 3, 5);
  const Eigen::SparseMatrix<std::complex<double>> by_columns = M.sparseView();
  const Eigen::SparseMatrix<std::complex<double>, Eigen::RowMajor> by_rows = by_columns;
  const auto x = normal_vector<double>(10, 5);
  const Eigen::VectorXcd wanted =
      M.lazyProduct(Eigen::Map<const Eigen::VectorXcd>(as_complex(x).data(), 5));
  for (const auto& A : {matrix(M), matrix(by_columns), matrix(by_rows)}) {
    EXPECT_LT(relative_error(image_of(A, x), as_real(wanted)), 1e-15);
    EXPECT_LT(check_adjoint(A), 1e-14);
  }
}

TEST(Diagnostics, NormOfADiagonalIsItsLargestEntry) {
  const std::vector entries = {0.5, -3.0, 2.9, 0.0, 1.0};
  EXPECT_NEAR(estimate_norm(diagonal<double>(entries)), 3, 1e-9);
}

TEST(Operators, BadInputIsRefused) {
  const auto A = dct<double>({8});
  std::vector<double> eight(8);
  std::vector<double> seven(7);
  const Eigen::MatrixXd square = Eigen::MatrixXd::Zero(8, 8);
  EXPECT_TRUE(is_refused([&] { A.apply(seven, eight); }, "input holds 7"));
  EXPECT_TRUE(is_refused([&] { A.apply(eight, eight); }, "overlap"));
  EXPECT_TRUE(is_refused([&] { A.apply(square.row(0), eight); }, "not contiguous"));
  EXPECT_TRUE(is_refused([&] { select(A, {0, 8}); }, "rows[1] = 8"));
  EXPECT_TRUE(is_refused([&] { A* dct<double>({7}); }, "cannot compose"));
  EXPECT_TRUE(is_refused([&] { dct<double>({4, 0}); }, "length 0"));
  EXPECT_TRUE(is_refused([&] { hadamard<double>({12}); }, "powers of two"));
  const std::vector starts = {0, 1};
  const std::vector indices = {5};
  EXPECT_TRUE(
      is_refused([&] { sparse_view<double, int>(1, 3, Order::row_major, starts, indices, seven); },
                 "index 5"));
}

}  // namespace
}  // namespace ellone::tests

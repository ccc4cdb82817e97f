// Every offer is compared with the dense matrix that the operator's forward product gives.
#include <Eigen/Dense>
#include <numbers>
#include <numeric>

#include "driver/metered.hpp"
#include "ellone/ellone.hpp"
#include "helpers.hpp"
#include "operators/double_form.hpp"

namespace ellone::tests {
namespace {

using offers::Basis;

// In real numbers: a complex entry is two rows or columns.
template <class Real>
Eigen::MatrixXd real_matrix_of(const Operator<Real>& A) {
  Eigen::MatrixXd M(A.range().real_size(), A.domain().real_size());
  for (Index j = 0; j < M.cols(); ++j) {
    std::vector<Real> unit(M.cols());
    unit[j] = 1;
    const auto column = image_of(A, unit);
    std::copy(column.begin(), column.end(), &M(0, j));
  }
  return M;
}

Eigen::MatrixXd real_matrix_of(const offers::SparseForm& entries, const Space& domain,
                               const Space& range) {
  Eigen::MatrixXd M = Eigen::MatrixXd::Zero(range.real_size(), domain.real_size());
  for (const auto& [row, column, value] : entries) {
    const Index i = row * width(range.field), j = column * width(domain.field);
    M(i, j) += value.real();
    if (range.is_complex()) M(i + 1, j) += value.imag();
    if (!domain.is_complex()) continue;
    M(i, j + 1) -= value.imag();
    M(i + 1, j + 1) += value.real();
  }
  return M;
}

// Uᴴ diag(values) U, with U from its formula.
Eigen::MatrixXd real_matrix_of(const offers::Symbol& S, const Space& space) {
  const Index n = space.size();
  const bool is_one = S.values.size() == 1;
  const auto transform = [&](Index k, Index j) {
    if (is_one || S.basis == Basis::entries) return std::complex<double>(k == j ? 1 : 0);
    std::complex<double> entry = 1;
    for (Index a = S.shape.rank() - 1; a >= 0; k /= S.shape[a], j /= S.shape[a--]) {
      const double length = S.shape[a], p = k % S.shape[a], q = j % S.shape[a];
      const double angle = std::numbers::pi * p / length;
      entry *= S.basis == Basis::dft
                   ? std::polar(1 / std::sqrt(length), -2 * angle * q)
                   : std::sqrt((p == 0 ? 1 : 2) / length) * std::cos(angle * (q + 0.5));
    }
    return entry;
  };
  offers::SparseForm entries;
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j) {
      std::complex<double> sum = 0;
      for (Index k = 0; k < n; ++k)
        sum += std::conj(transform(k, i)) * S.values[is_one ? 0 : k] * transform(k, j);
      entries.push_back({i, j, sum});
    }
  }
  return real_matrix_of(entries, space, space);
}

// `expected` lists what A offers: s for a symbol, c for columns, p for a sparse form.
template <class Real>
void expect_own_offers(const Operator<Real>& A, const std::string& expected, double rounding) {
  const Eigen::MatrixXd M = real_matrix_of(A), G = M.transpose() * M;
  const auto expect_near = [&](const Eigen::MatrixXd& found, const Eigen::MatrixXd& wanted) {
    EXPECT_LE((found - wanted).norm(), 50 * rounding * wanted.norm());
  };
  const Operator<Real> gram = offers::gram(A);
  ASSERT_TRUE(gram.domain() == A.domain() && gram.range() == A.domain());
  expect_near(real_matrix_of(gram), G);
  expect_near(real_matrix_of(adjoint(gram)), G);

  std::string found;
  if (const auto S = offers::symbol(A)) {
    found += 's';
    expect_near(real_matrix_of(*S, A.domain()), G);
  }
  if (const auto source = offers::columns(A)) {
    found += 'c';
    offers::SparseForm entries;
    for (Index j = 0; j < A.domain().size(); ++j)
      source->list(j, [&](Index i, auto value) { entries.push_back({i, j, value}); });
    expect_near(real_matrix_of(entries, A.domain(), A.range()), M);
  }
  if (const auto entries = offers::sparse_form(A)) {
    found += 'p';
    expect_near(real_matrix_of(*entries, A.domain(), A.range()), M);
    const auto is_out_of_order = [](const auto& a, const auto& b) {
      return std::pair(a.column, a.row) >= std::pair(b.column, b.row);
    };
    EXPECT_TRUE(std::ranges::adjacent_find(*entries, is_out_of_order) == entries->end());
  }
  EXPECT_EQ(found, expected);
}

// The wrappers that a solve puts around A change nothing.
template <class Real>
void expect_offers(const char* name, const Operator<Real>& A, const std::string& expected) {
  SCOPED_TRACE(name);
  Budget budget(std::numeric_limits<Index>::max(), infinity, {});
  expect_own_offers(A, expected, epsilon<Real>);
  expect_own_offers(make_operator<Metered<Real>>(A, 0.25, budget), expected, epsilon<Real>);
  if constexpr (std::is_same_v<Real, float>) {
    expect_own_offers(through_casts(A), expected, epsilon<float>);
    if (const auto wide = double_form(A)) expect_own_offers(*wide, expected, epsilon<double>);
  }
}

#define EXPECT_OFFERS(expected, ...) expect_offers<TypeParam>(#__VA_ARGS__, __VA_ARGS__, expected)

template <class Real>
class Offers : public testing::Test {
 protected:
  static Operator<Real> weights(const Shape& shape, Field field, std::uint64_t seed = 1) {
    const auto entries = normal_vector<Real>(shape.size() * width(field), seed);
    return diagonal<Real>({entries, field}, shape);
  }
  static Operator<Real> blur(Field field, Boundary boundary = Boundary::circular) {
    const auto taps = normal_vector<Real>(6 * width(field), 2);
    return convolution<Real>({3, 4}, {taps, field}, {2, 3}, boundary);
  }
  static Operator<Real> dense(Index m, Index n, Field field, Order order = Order::column_major) {
    const auto entries =
        std::make_shared<std::vector<Real>>(normal_vector<Real>(m * n * width(field), 3));
    return dense_view<Real>(m, n, order, {*entries, field}, entries);
  }
  // 12 by 12, with two entries a line; some lines repeat their index.
  static Operator<Real> sparse(Field field, Order order = Order::column_major) {
    struct Stored {
      std::vector<Index> starts, indices;
      std::vector<Real> entries;
    };
    const auto s = std::make_shared<Stored>();
    for (Index k = 0; k <= 12; ++k) s->starts.push_back(2 * k);
    for (Index k = 0; k < 12; ++k) s->indices.insert(s->indices.end(), {5 * k % 12, k});
    s->entries = normal_vector<Real>(24 * width(field), 4);
    return sparse_view<Real, Index>(12, 12, order, s->starts, s->indices, {s->entries, field}, s);
  }

  const Shape grid = {3, 4};
  const std::vector<Index> rows = {7, 1, 2, 7, 10};
};
TYPED_TEST_SUITE(Offers, Precisions);

TYPED_TEST(Offers, OfMatrices) {
  for (const Field field : {Field::real, Field::complex}) {
    for (const Order order : {Order::row_major, Order::column_major}) {
      EXPECT_OFFERS("c", this->dense(5, 30, field, order));
      EXPECT_OFFERS("cp", this->sparse(field, order));
    }
    EXPECT_OFFERS("scp", this->weights(this->grid, field));
  }
  const auto I = identity<TypeParam>(this->grid);
  EXPECT_OFFERS("scp", I);
  EXPECT_OFFERS("scp", select(I, this->rows));
  EXPECT_OFFERS("scp", on_complex(select(I, this->rows)));
}

TYPED_TEST(Offers, OfGradients) {
  for (const Shape& shape : {Shape{5}, Shape{3, 4}, Shape{2, 1, 3}}) {
    for (const bool periodic : {false, true}) {
      EXPECT_OFFERS("scp", gradient<TypeParam>(shape, periodic));
      EXPECT_OFFERS("scp", on_complex(gradient<TypeParam>(shape, periodic)));
      EXPECT_OFFERS("cp", offers::gram(gradient<TypeParam>(shape, periodic)));
    }
  }
}

TYPED_TEST(Offers, OfTransformsAndInstruments) {
  const auto F = dft<TypeParam>(this->grid), C = dct<TypeParam>(this->grid);
  EXPECT_OFFERS("s", F);
  EXPECT_OFFERS("s", select(F, this->rows));
  EXPECT_OFFERS("s", on_real(select(F, this->rows)));
  EXPECT_OFFERS("s", select(centred_dft<TypeParam>(this->grid), this->rows));
  EXPECT_OFFERS("s", select(C, this->rows));
  EXPECT_OFFERS("s", on_complex(select(C, this->rows)));
  EXPECT_OFFERS("s", this->weights(this->grid, Field::complex) * C);
  EXPECT_OFFERS("", select(hadamard<TypeParam>({16}), this->rows));
  for (const Field field : {Field::real, Field::complex}) {
    EXPECT_OFFERS("sc", this->blur(field));
    EXPECT_OFFERS("sc", on_real(on_complex(this->blur(field))));
    EXPECT_OFFERS("c", this->blur(field, Boundary::zero));
  }
  const auto maps = normal_vector<TypeParam>(2 * 3 * 12, 5);
  std::vector<Index> all(12);
  std::iota(all.begin(), all.end(), 0);
  EXPECT_OFFERS("", multicoil<TypeParam>(this->grid, {maps, Field::complex}, this->rows, true));
  EXPECT_OFFERS("s", multicoil<TypeParam>(this->grid, {maps, Field::complex}, all));
}

TYPED_TEST(Offers, OfLongTransforms) {
  std::vector<double> counts(2048);
  for (const Index row : this->rows) ++counts[row];
  for (const auto& U : {dft<TypeParam>({2048}), dct<TypeParam>({2048})}) {
    const auto A = select(U, this->rows);
    const auto S = offers::symbol(A).value();
    EXPECT_EQ(S.basis, U.range().is_complex() ? Basis::dft : Basis::dct);
    EXPECT_EQ(S.values, counts);
    const auto x = normal_vector<TypeParam>(A.domain().real_size(), 6);
    EXPECT_LE(relative_error(image_of(offers::gram(A), x), image_of(adjoint(A) * A, x)),
              100 * epsilon<TypeParam>);
  }
}

TYPED_TEST(Offers, SymbolsPassThroughTheAlgebra) {
  const auto masked = select(dft<TypeParam>(this->grid), this->rows);
  const auto blur = this->blur(Field::real), W = this->weights(this->grid, Field::real);
  const auto D = gradient<TypeParam>(this->grid, true), I = identity<TypeParam>(this->grid);
  EXPECT_OFFERS("s", std::complex<double>(1, -2) * masked);
  EXPECT_OFFERS("s", masked * blur);
  EXPECT_OFFERS("s", on_real(masked * this->blur(Field::complex)));
  EXPECT_OFFERS("s", D * blur * blur);
  EXPECT_OFFERS("s", dct<TypeParam>(this->grid) * blur * identity<TypeParam>({12}));
  EXPECT_OFFERS("sc", vstack<TypeParam>({2.0 * I, blur, D, I}));
  EXPECT_OFFERS("s", adjoint(dct<TypeParam>(this->grid)));
  // These are diagonal in no basis.
  EXPECT_OFFERS("", masked * W);
  EXPECT_OFFERS("c", W * blur);
  EXPECT_OFFERS("c", select(blur, this->rows));
  EXPECT_OFFERS("c", vstack<TypeParam>({blur, gradient<TypeParam>(this->grid)}));
  EXPECT_OFFERS("", select(dft<TypeParam>({4, 3}), this->rows) * identity<TypeParam>({12}) * blur);
}

TYPED_TEST(Offers, ColumnsPassThroughTheAlgebra) {
  for (const Field field : {Field::real, Field::complex}) {
    const auto S = this->sparse(field), M = this->dense(12, 12, field);
    const auto R = this->sparse(Field::real, Order::row_major);
    EXPECT_OFFERS("cp", S * R * S);
    EXPECT_OFFERS("cp", S - std::complex<double>(0.5, 2) * R);
    EXPECT_OFFERS("cp", adjoint(select(S, this->rows)));
    EXPECT_OFFERS("cp", on_real(on_complex(S)));
    EXPECT_OFFERS("cp", vstack<TypeParam>({select(S, this->rows), R}));
    EXPECT_OFFERS("cp", block_diagonal<TypeParam>({select(S, this->rows), R}));
    EXPECT_OFFERS("cp", columnwise(select(S, this->rows), 3));
    EXPECT_OFFERS("cp", row_weighting<TypeParam>({12}, 2.0, false) * S);
    EXPECT_OFFERS("c", hstack<TypeParam>({S, M}));
    EXPECT_OFFERS("c", adjoint(this->dense(5, 12, field)) * select(S, this->rows));
    EXPECT_OFFERS("c", S * M);
    EXPECT_OFFERS("", M * M);
    EXPECT_OFFERS("", adjoint(on_real(on_complex(S))));  // it takes a real part
  }
  EXPECT_OFFERS("c", row_weighting<TypeParam>({3, 2}, {1.0, 4.0, 0.5}, true));
}

TEST(Offers, AGramCountsAsTwoCalls) {
  Budget budget(100, infinity, {});
  const auto A = make_operator<Metered<double>>(select(dft<double>({8}), {1, 2}), 1, budget);
  image_of(offers::gram(A), normal_vector<double>(16, 1));
  EXPECT_EQ(budget.calls(), 2);
}

// A user's map with the products of one operator and the offers that it is handed.
template <class Real>
struct Offering final : LinearMap<Real> {
  explicit Offering(const Operator<Real>& products, Structure structure = {})
      : LinearMap<Real>(products.domain(), products.range(), structure), A(products) {}

  void forward(View<const Real> x, View<Real> y, Workspace& /*workspace*/) const override {
    ++calls;
    A.apply(x, y);
  }
  void backward(View<const Real> y, View<Real> x, Workspace& /*workspace*/) const override {
    ++calls;
    A.adjoint(y, x);
  }
  std::optional<Operator<Real>> offered_gram() const override { return gram; }
  std::optional<offers::Symbol> offered_symbol() const override { return symbol; }
  std::optional<offers::ColumnSource> offered_columns() const override { return columns; }
  std::optional<offers::SparseForm> offered_sparse_form() const override { return sparse_form; }

  Operator<Real> handle() const { return make_operator<Offering>(*this); }

  // Members with names like these are common in users' subclasses.
  Operator<Real> A;
  std::optional<Operator<Real>> gram;
  std::optional<offers::Symbol> symbol;
  std::optional<offers::ColumnSource> columns;
  std::optional<offers::SparseForm> sparse_form;
  mutable Index calls = 0;
};

TYPED_TEST(Offers, OfAUsersMapPassThroughTheAlgebra) {
  Offering<TypeParam> filter(this->blur(Field::real));
  EXPECT_OFFERS("", filter.handle());
  filter.symbol = offers::symbol(filter.A);
  filter.symbol->shape = {1};
  filter.gram = offers::gram(filter.A);
  EXPECT_OFFERS("s", vstack<TypeParam>({3.0 * filter.handle(), filter.A}));
  EXPECT_OFFERS("s", on_complex(filter.handle()));
  EXPECT_EQ(&offers::gram(filter.handle()).map(), &filter.gram->map());

  Offering<TypeParam> stored(this->sparse(Field::complex));
  stored.sparse_form = offers::sparse_form(stored.A);
  EXPECT_OFFERS("cp", adjoint(stored.handle()) * stored.A);
}

TYPED_TEST(Offers, ColumnsGetWorkingSets) {
  for (const auto& M : {this->dense(8, 12, Field::real), this->dense(8, 12, Field::complex),
                        on_real(this->dense(8, 12, Field::complex)), this->sparse(Field::real),
                        this->sparse(Field::complex)}) {
    const auto reals = normal_vector<TypeParam>(M.range().real_size(), 7);
    const Data<TypeParam> b(reals, M.range().field);
    const auto solve = [&](const Operator<TypeParam>& A) {
      return recover(2.0 * A, b, l1<TypeParam>(), Lam{0.1}, {.tol = 1e-4});
    };
    Offering<TypeParam> map(M);
    const auto plain = solve(map.handle());
    map.columns = offers::columns(M);
    const auto offering = solve(map.handle());
    EXPECT_EQ(offering.status, Status::optimal);
    EXPECT_NEAR(offering.objective, plain.objective, 2e-4 * plain.objective);
    EXPECT_LT(offering.calls, plain.calls);
  }
}

TEST(Offers, ASymbolSparesMeasuringIt) {
  const Shape shape = {16, 16};
  std::vector<Index> rows;
  for (Index k = 0; k < shape.size(); k += 3) rows.push_back(k);
  Offering<double> map(select(dct<double>(shape), rows));
  const auto b = normal_vector<double>(std::ssize(rows), 8);
  const auto plain = recover(map.handle(), b, tv<double>(shape), Lam{0.1});
  map.symbol = {Basis::dct, std::vector<double>(shape.size())};
  for (const Index k : rows) map.symbol->values[k] = 1;
  const auto offering = recover(map.handle(), b, tv<double>(shape), Lam{0.1});
  EXPECT_EQ(offering.status, Status::optimal);
  EXPECT_NEAR(offering.objective, plain.objective, 1e-4 * plain.objective);
  EXPECT_LT(offering.calls, plain.calls);
}

TYPED_TEST(Offers, WrongOnesAreRefused) {
  const auto blur = this->blur(Field::real), S = this->sparse(Field::real);
  const auto b = normal_vector<TypeParam>(12, 9);
  for (const bool opaque : {true, false}) {
    Offering<TypeParam> filter(blur, {.opaque = opaque});
    const auto deblur = [&] { recover(filter.handle(), b, tv<TypeParam>(this->grid), Lam{0.1}); };
    filter.symbol = offers::symbol(1.1 * blur);
    EXPECT_TRUE(is_refused(deblur, "offered_symbol is wrong"));
    filter.symbol->values[3] = std::nan("");
    EXPECT_TRUE(is_refused(deblur, "[3] is NaN"));
    filter.symbol->values.pop_back();
    EXPECT_TRUE(is_refused(deblur, "has 11 values"));
    filter.gram = blur;
    EXPECT_TRUE(is_refused([&] { offers::gram(filter.handle()); }, "offered_gram is wrong"));
    filter.gram = S;
    EXPECT_TRUE(is_refused([&] { offers::gram(filter.handle()); }, "shape and field of x"));

    Offering<TypeParam> stored(S, {.opaque = opaque});
    const auto lasso = [&] { recover(stored.handle(), b, l1<TypeParam>(), Lam{0.1}); };
    const auto refuses = [&](offers::Entry extra, const char* words) {
      stored.sparse_form = offers::sparse_form(S);
      stored.sparse_form->push_back(extra);
      return is_refused(lasso, words);
    };
    EXPECT_TRUE(refuses({0, 1, 1}, "offered_sparse_form is wrong"));
    EXPECT_TRUE(refuses({12, 1, 1}, "in row 12 of column 1"));
    EXPECT_TRUE(refuses({0, -1, 1}, "in column -1"));
    EXPECT_TRUE(refuses({0, 1, {0, 1}}, "real rows"));
    EXPECT_TRUE(refuses({0, 1, std::nan("")}, "nan"));
    stored.columns = offers::columns(adjoint(S));
    EXPECT_TRUE(is_refused(lasso, "offered_columns is wrong"));
    stored.columns = offers::ColumnSource{};
    EXPECT_TRUE(is_refused(lasso, "needs a function"));
  }
}

// The offer leaves out a column too short to show in a product, and a light weight makes it matter.
TEST(Offers, NearlyRightOnesAreNotUsed) {
  const std::vector<double> entries = {1, 1e-14}, b = {1, 1};
  Offering<double> map(diagonal<double>(entries));
  map.sparse_form = {{0, 0, 1}};
  EXPECT_FALSE(offers::columns(map.handle()));
  const auto r = recover(map.handle(), b, l1<double>({1.0, 1e-14}), Lam{0.1});
  EXPECT_LE(r.lower_bound, 0.19 * (1 + 1e-12));  // each entry costs 0.1 * 0.9 + 0.1^2 / 2

  map.sparse_form = {{0, 0, 1 + 1e-9}, {1, 1, 1e-14}};
  EXPECT_FALSE(offers::columns(map.handle()));
}

TEST(Offers, ColumnsAreTestedOnce) {
  Offering<double> map(diagonal<double>(normal_vector<double>(5, 1)));
  map.columns = offers::columns(map.A);
  const auto A = map.handle();
  const auto& counted = static_cast<const Offering<double>&>(A.map());
  const auto b = normal_vector<double>(5, 2);
  recover(A, b, l1<double>(), Lam{0.1});
  const Index first = counted.calls;
  recover(A, b, l1<double>(), Lam{0.1});
  EXPECT_EQ(counted.calls - first, first - 2);
}

}  // namespace
}  // namespace ellone::tests

#include "linalg/banded.hpp"

#include <array>

#include "core/buffer.hpp"

namespace ellone {
namespace {

// What D starts with, so that a column which no row decides has a pivot.
constexpr double empty_pivot = 1e-36;

// body<the width>(), so that its loops over a row unroll.
template <Index K = 1, class Body>
void with_width(Index width, const Body& body) {
  if constexpr (K < BandRows::widest) {
    if (width > K) return with_width<K + 1>(width, body);
  }
  body.template operator()<K>();
}

// Into the K rows of the factor that start at `top`.
template <Index K>
[[gnu::always_inline]] inline void rotate_in(std::array<double, K> v, double weight, double* top) {
#pragma GCC unroll 8
  for (Index c = 0; c < K; ++c) {
    if (v[c] == 0) continue;
    double* row = top + c * K;
    const double pull = weight * v[c], pivot = row[0] + pull * v[c];
    if (c + 1 == K) return void(row[0] = pivot);
    const double inverse = 1 / pivot, cosine = row[0] * inverse, sine = pull * inverse;
    weight *= cosine;
    row[0] = pivot;
#pragma GCC unroll 8
    for (Index l = c + 1; l < K; ++l) {
      const double entry = v[l];
      v[l] -= v[c] * row[l - c];
      row[l - c] = cosine * row[l - c] + sine * entry;
    }
  }
}

}  // namespace

void make_room(Eigen::ArrayXd& v, Index size) {
  if (v.size() == size) return;
  v.resize(size);
  prefer_huge_pages(v.data(), sizeof(double) * size);
}

void BandRows::apply(const Array& x, Array& y) const {
  make_room(y, size());
  with_width(width, [&]<Index K>() {
    const double* row = values.data();
    for (Index i = 0; i < y.size(); ++i, row += K) {
      const double* near = &x[first[i]];
      double sum = row[0] * near[0];
#pragma GCC unroll 8
      for (Index c = 1; c < K; ++c) sum += row[c] * near[c];
      y[i] = sum;
    }
  });
}

// The sums of the columns that are still open move along in registers.
void BandRows::add_adjoint(double factor, const Array& y, Array& x) const {
  with_width(width, [&]<Index K>() {
    std::array<double, K> open{};
    Index column = 0;
    const auto close_up_to = [&](Index end) {
      for (; column < end; ++column) {
        x[column] += factor * open[0];
#pragma GCC unroll 8
        for (Index c = 0; c < K; ++c) open[c] = c + 1 < K ? open[c + 1] : 0;
      }
    };
    const double* row = values.data();
    for (Index i = 0; i < y.size(); ++i, row += K) {
      close_up_to(first[i]);
#pragma GCC unroll 8
      for (Index c = 0; c < K; ++c) open[c] += row[c] * y[i];
    }
    close_up_to(column + K);
  });
}

void BandRows::add_term_sizes(const Array& y, Array& x) const {
  for (Index i = 0; i < size(); ++i) {
    for (Index c = 0; c < width; ++c) x[first[i] + c] += std::abs(row(i)[c] * y[i]);
  }
}

void accurate_slope(const BandRows& A, const Eigen::ArrayXd& y, const BandRows& W,
                    const Eigen::ArrayXd& u, Eigen::ArrayXd& x) {
  const auto column_sum = [](const BandRows& M, const Eigen::ArrayXd& v, Index j, Index& row) {
    while (row < M.size() && M.first[row] + M.width <= j) ++row;
    long double sum = 0;
    for (Index i = row; i < M.size() && M.first[i] <= j; ++i)
      sum += static_cast<long double>(M.row(i)[j - M.first[i]]) * v[i];
    return sum;
  };
  for (Index j = 0, a = 0, w = 0; j < x.size(); ++j)
    x[j] = static_cast<double>(column_sum(A, y, j, a) - column_sum(W, u, j, w));
}

void BandFactor::factorise(const BandRows& A, const BandRows& W, const Array& weights,
                           Index columns) {
  width_ = std::max(A.width, W.width);
  columns_ = columns;
  make_room(rows_, columns * width_);
  with_width(width_, [&]<Index K>() {
    const auto padded = [](const BandRows& M, Index i) {
      std::array<double, K> v{};
#pragma GCC unroll 8
      for (Index c = 0; c < K; ++c) v[c] = c < M.width ? M.row(i)[c] : 0;
      return v;
    };
    std::array<double, K * K> open{};  // the rows that can still change
    for (Index c = 0; c < K; ++c) open[c * K] = empty_pivot;
    for (Index j = 0, a = 0, w = 0; j < columns; ++j) {
      for (; a < A.size() && A.first[a] == j; ++a) rotate_in<K>(padded(A, a), 1, open.data());
      for (; w < W.size() && W.first[w] == j; ++w)
        rotate_in<K>(padded(W, w), weights[w], open.data());
      open[0] = 1 / open[0];
#pragma GCC unroll 64
      for (Index c = 0; c < K * K; ++c) {
        if (c < K) rows_[j * K + c] = open[c];
        open[c] = c + K < K * K ? open[c + K] : c + K == K * K ? empty_pivot : 0;
      }
    }
  });
}

double BandFactor::least_pivot() const {
  return 1 / rows_(Eigen::seqN(0, columns_, width_)).maxCoeff();
}

void BandFactor::solve(Array& v) const {
  with_width(width_, [&]<Index K>() {
    std::array<double, K + 1> near{};
    for (Index j = 0; j < columns_; ++j) {
      const double* row = &rows_[j * K];
      const double entry = v[j] + near[1];
      v[j] = entry * row[0];
#pragma GCC unroll 8
      for (Index c = 1; c < K; ++c) near[c] = near[c + 1] - row[c] * entry;
    }
    near = {};
    for (Index j = columns_ - 1; j >= 0; --j) {
      const double* row = &rows_[j * K];
      double entry = v[j];
#pragma GCC unroll 8
      for (Index c = K - 1; c > 0; --c) {
        entry -= row[c] * near[c];
        near[c + 1] = near[c];
      }
      v[j] = near[1] = entry;
    }
  });
}

}  // namespace ellone

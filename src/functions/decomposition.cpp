// LAPACK sees the transpose of a matrix in C order, which has the same values.
#include "functions/decomposition.hpp"

#include <stdexcept>

#include "core/lapack.hpp"
#include "core/parallel.hpp"
#include "core/require.hpp"

namespace ellone {
namespace {

using Complex = std::complex<double>;

Complex* entries(View<double> parts) { return as_complex(parts).data(); }

}  // namespace

Decomposition::Decomposition(Layout layout, bool with_vectors, Workspace& workspace)
    : layout_(layout),
      with_vectors_(with_vectors),
      workspace_(workspace),
      matrix_(workspace, layout.rows * layout.columns * width(layout.field)),
      values_(workspace, std::min(layout.rows, layout.columns)),
      left_(workspace, with_vectors ? layout.columns * values_.size() * width(layout.field) : 2),
      right_(workspace, with_vectors ? layout.rows * values_.size() * width(layout.field) : 2) {}

void Decomposition::decompose() {
  if (first_non_finite<double>(matrix_) >= 0) {
    for (const View<double> part : {values(), View<double>(left_), View<double>(right_)}) {
      std::fill(part.begin(), part.end(), std::nan(""));
    }
    return;
  }
  const SerialScope serial;
  const int info = layout_.kind == Kind::singular ? find_singular_values() : find_eigenvalues();
  if (info != 0) throw std::runtime_error("the decomposition of a matrix failed");
}

// The transpose is left diag(values) right.
int Decomposition::find_singular_values() {
  const auto m = static_cast<int>(layout_.columns);
  const auto n = static_cast<int>(layout_.rows);
  const Index k = values_.size();
  const auto right_stride = static_cast<int>(k);
  const bool is_complex = layout_.field == Field::complex;
  const char* job = with_vectors_ ? "S" : "N";
  const auto indices = workspace_.borrow<int>(8 * k);
  const Index for_vectors = with_vectors_ ? k * std::max(5 * k, 2 * (Index{m} + n)) : 0;
  const auto reals = workspace_.borrow<double>(is_complex ? 7 * k + for_vectors : 1);
  int info = 0;
  const auto call = [&](View<double> work, int size) {
    if (is_complex) {
      zgesdd_(job, &m, &n, entries(matrix_), &m, values_.data(), entries(left_), &m,
              entries(right_), &right_stride, entries(work), &size, reals.data(), indices.data(),
              &info, 1);
    } else {
      dgesdd_(job, &m, &n, matrix_.data(), &m, values_.data(), left_.data(), &m, right_.data(),
              &right_stride, work.data(), &size, indices.data(), &info, 1);
    }
  };
  double wanted[2] = {};
  call({wanted, 2}, -1);  // asks for the size of the work array
  const auto size = static_cast<int>(wanted[0]);
  call(workspace_.borrow<double>(size * width(layout_.field)), size);
  return info;
}

int Decomposition::find_eigenvalues() {
  const auto n = static_cast<int>(layout_.rows);
  const Index parts = width(layout_.field);
  hermitian_part<double>(matrix_, n, layout_.field, 1, matrix_);
  const char* job = with_vectors_ ? "V" : "N";
  const int size = 1 + 64 * n + (with_vectors_ ? 2 * n * n : 0);
  const int index_count = 3 + 5 * n;
  const auto work = workspace_.borrow<double>(size * parts);
  const auto indices = workspace_.borrow<int>(index_count);
  int info = 0;
  if (parts == 2) {
    const auto reals = workspace_.borrow<double>(size);
    zheevd_(job, "L", &n, entries(matrix_), &n, values_.data(), entries(work), &size, reals.data(),
            &size, indices.data(), &index_count, &info, 1, 1);
  } else {
    dsyevd_(job, "L", &n, matrix_.data(), &n, values_.data(), work.data(), &size, indices.data(),
            &index_count, &info, 1, 1);
  }
  if (with_vectors_) {
    std::copy(matrix_.begin(), matrix_.end(), left_.begin());
    std::copy(matrix_.begin(), matrix_.end(), right_.begin());
  }
  return info;
}

// Values of 0 at either end are left out, so a matrix of low rank is cheap.
void Decomposition::multiply_out() {
  const SerialScope serial;
  const Index parts = width(layout_.field);
  Index first = 0;
  Index last = values_.size();
  while (first < last && values_[first] == 0) ++first;
  while (first < last && values_[last - 1] == 0) --last;
  if (first == last) return std::fill(matrix_.begin(), matrix_.end(), 0.0);

  const Index column = layout_.columns * parts;
  for (Index k = first; k < last; ++k) {
    for (double& entry : left_.part(k * column, column)) entry *= values_[k];
  }
  const bool singular = layout_.kind == Kind::singular;
  const auto m = static_cast<int>(layout_.columns);
  const auto n = static_cast<int>(layout_.rows);
  const auto rank = static_cast<int>(last - first);
  const auto stride = static_cast<int>(values_.size());
  const View<double> left(&left_[first * column], 2);
  const View<double> right(&right_[first * (singular ? parts : column)], 2);
  const Complex one = 1;
  const Complex zero = 0;
  if (parts == 2) {
    zgemm_("N", singular ? "N" : "C", &m, &n, &rank, &one, entries(left), &m, entries(right),
           &stride, &zero, entries(matrix_), &m, 1, 1);
  } else {
    const double factors[] = {1, 0};
    dgemm_("N", singular ? "N" : "T", &m, &n, &rank, &factors[0], left.data(), &m, right.data(),
           &stride, &factors[1], matrix_.data(), &m, 1, 1);
  }
  if (!singular) hermitian_part<double>(matrix_, n, layout_.field, 1, matrix_);
}

}  // namespace ellone

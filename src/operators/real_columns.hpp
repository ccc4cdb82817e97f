// The columns that an operator offers, as those of a matrix on real numbers.
#pragma once

#include "linalg/sparse_matrix.hpp"
#include "operators/rewrites.hpp"

namespace ellone {

class RealColumns {
 public:
  template <class Real>
  static std::optional<RealColumns> of(const Operator<Real>& A) {
    MaybeColumns source = offers::columns(A);
    if (!source) return {};
    return RealColumns(std::move(*source), A.domain(), A.range());
  }

  bool is_sparse() const { return source_.is_sparse; }
  Index rows() const { return rows_; }
  Index columns() const { return columns_; }
  // The entries of all columns, from those of a few.
  double estimated_entries() const {
    return ellone::estimated_entries(source_, columns_ / parts_) *
           static_cast<double>(parts_ * row_parts_);
  }

  // add(row, value) for the entries of column j. A row may come more than once.
  template <class Add>
  void list(Index j, const Add& add) const {
    if (row_parts_ == 1)
      return source_.list(j, [&](Index i, std::complex<double> value) { add(i, value.real()); });
    const auto add_pair = [&](Index i, std::complex<double> value) {
      if (j % parts_ == 1) value = {-value.imag(), value.real()};
      if (value.real() != 0) add(2 * i, value.real());
      if (value.imag() != 0) add(2 * i + 1, value.imag());
    };
    source_.list(j / parts_, std::cref(add_pair));
  }

  SparseMatrix matrix() const {
    Triplets entries;
    for (Index j = 0; j < columns_; ++j)
      list(j, [&](Index i, double value) { entries.add(i, j, value); });
    return entries.matrix(rows_, columns_);
  }

 private:
  RealColumns(offers::ColumnSource source, const Space& domain, const Space& range)
      : source_(std::move(source)),
        rows_(range.real_size()),
        columns_(domain.real_size()),
        parts_(width(domain.field)),
        row_parts_(width(range.field)) {}

  offers::ColumnSource source_;
  Index rows_, columns_;
  Index parts_, row_parts_;
};

}  // namespace ellone

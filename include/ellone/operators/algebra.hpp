// New operators from old. Where a real operator meets a complex one, it is made to act on the
// real and imaginary parts alike.
#pragma once

#include <complex>
#include <initializer_list>
#include <iterator>
#include <type_traits>
#include <vector>

#include "ellone/operators/operator.hpp"

namespace ellone {

/// Aᴴ
template <class Real>
Operator<Real> adjoint(const Operator<Real>& A);

/// A B: first B, then A.
template <class Real>
Operator<Real> operator*(const Operator<Real>& A, const Operator<Real>& B);

template <class Real>
Operator<Real> operator*(std::complex<double> c, const Operator<Real>& A);

template <class Real>
Operator<Real> operator+(const Operator<Real>& A, const Operator<Real>& B);

template <class Real>
Operator<Real> operator-(const Operator<Real>& A, const Operator<Real>& B) {
  return A + -1.0 * B;
}

/// The listed entries of A's output, counted from 0 in C order. An index may repeat.
template <class Real>
Operator<Real> select(const Operator<Real>& A, const std::vector<Index>& rows);

/// The entries of A's output at which the mask is true.
template <class Real>
Operator<Real> select(const Operator<Real>& A, const std::vector<bool>& mask);

template <class Real>
Operator<Real> select(const Operator<Real>& A, std::initializer_list<Index> rows) {
  return select(A, std::vector<Index>(rows));
}

/// The same for any other range of integers or of bool.
template <class Real, class Range>
Operator<Real> select(const Operator<Real>& A, const Range& rows) {
  using Entry = std::remove_cvref_t<decltype(*std::begin(rows))>;
  static_assert(std::is_integral_v<Entry>, "rows must hold integers or bool");
  using Stored = std::conditional_t<std::is_same_v<Entry, bool>, bool, Index>;
  return select(A, std::vector<Stored>(std::begin(rows), std::end(rows)));
}

/// [A; B; ...]: one input, the outputs one after another.
template <class Real>
Operator<Real> vstack(const std::vector<Operator<Real>>& blocks);

/// [A, B, ...]: the inputs one after another, the outputs added.
template <class Real>
Operator<Real> hstack(const std::vector<Operator<Real>>& blocks);

template <class Real>
Operator<Real> block_diagonal(const std::vector<Operator<Real>>& blocks);

/// A real operator extended to complex vectors. A complex one is returned as it is.
template <class Real>
Operator<Real> on_complex(const Operator<Real>& A);

/// A complex operator restricted to real inputs; its adjoint is Re(Aᴴ y).
template <class Real>
Operator<Real> on_real(const Operator<Real>& A);

}  // namespace ellone

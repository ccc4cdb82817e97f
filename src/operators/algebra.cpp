// Adjoints, products and multiples.
#include "ellone/operators/algebra.hpp"

#include "core/require.hpp"
#include "operators/axis.hpp"
#include "operators/rewrites.hpp"

namespace ellone {
namespace {

template <class Real>
class Adjoint final : public TwoWayMap<Real> {
 public:
  explicit Adjoint(const Operator<Real>& A)
      : TwoWayMap<Real>(A.range(), A.domain(), transposed(A.structure())), A_(A) {}

  void apply(View<const Real> in, View<Real> out, bool back, Workspace& workspace) const override {
    apply_one_way(A_, in, out, !back, workspace);
  }
  MaybeOperator<Real> complex_form() const override { return adjoint(on_complex(A_)); }
  TwinForm<Real> twin() const override { return from_twins(adjoint<Twin<Real>>, A_); }

  // They are the rows of A, so all of A is read.
  MaybeColumns offered_columns() const override {
    const auto source = A_.domain().field == A_.range().field ? offers::columns(A_) : std::nullopt;
    constexpr double most_entries = 0x1p23;  // 256 MiB
    if (!source || estimated_entries(*source, A_.domain().size()) > most_entries) return {};
    auto entries = all_entries(*source, A_.domain().size());
    for (auto& entry : entries) entry = {entry.column, entry.row, std::conj(entry.value)};
    return by_columns(std::move(entries), source->is_sparse);
  }

 private:
  static Structure transposed(Structure structure) {
    std::swap(structure.row_gram, structure.column_gram);
    return structure;
  }

  Operator<Real> A_;
};

Structure product_structure(const Structure& a, const Structure& b) {
  const bool vanishes = a.norm_bound == 0 || b.norm_bound == 0;
  return {.norm_bound = vanishes ? 0 : a.norm_bound * b.norm_bound,
          .row_gram = a.row_gram * b.row_gram,
          .column_gram = a.column_gram * b.column_gram,
          .opaque = a.opaque || b.opaque,
          .stored_entries = a.stored_entries + b.stored_entries};
}

// Whether it selects most entries, but none at the start of any axis.
template <class Real>
bool is_crop(const Operator<Real>& A) {
  if (A.structure().row_gram != 1 || 2 * A.range().size() < A.domain().size()) return false;
  const MaybeSymbol kept = offers::symbol(A);
  if (!kept || is_scalar(*kept) || kept->basis != offers::Basis::entries) return false;
  for (Index a = 0; a < kept->shape.rank(); ++a) {
    const Axis axis(kept->shape.lengths(), a);
    for (Index line = 0; line < axis.lines(); ++line) {
      if (kept->values[axis.start(line)] != 0) return false;
    }
  }
  return true;
}

template <class Real>
class Product final : public TwoWayMap<Real> {
 public:
  Product(const Operator<Real>& A, const Operator<Real>& B)
      : TwoWayMap<Real>(B.domain(), A.range(), product_structure(A.structure(), B.structure())),
        A_(A),
        B_(B) {}

  void apply(View<const Real> in, View<Real> out, bool back, Workspace& workspace) const override {
    const auto middle = workspace.borrow<Real>(B_.range().real_size());
    apply_one_way(back ? A_ : B_, in, middle, back, workspace);
    apply_one_way(back ? B_ : A_, middle, out, back, workspace);
  }

  MaybeOperator<Real> selected(const std::vector<Index>& rows) const override {
    if (const auto c = Rewrites<Real>::of(A_).scalar()) return *c * select(B_, rows);
    return make_operator<Product>(select(A_, rows), B_);
  }
  MaybeOperator<Real> complex_form() const override {
    if (B_.range().is_complex()) return {};
    return make_operator<Product>(on_complex(A_), on_complex(B_));
  }
  MaybeOperator<Real> real_form() const override { return make_operator<Product>(A_, on_real(B_)); }
  TwinForm<Real> twin() const override {
    return from_twins([](const auto& A, const auto& B) { return A * B; }, A_, B_);
  }

  MaybeOperator<Real> offered_gram() const override {
    if (has_scalar_gram(A_)) return A_.structure().column_gram * offers::gram(B_);
    return adjoint(B_) * (offers::gram(A_) * B_);
  }
  MaybeSymbol pulled_back(const offers::Symbol& S) const override {
    const MaybeSymbol middle = pull_back(A_, S);
    return middle ? pull_back(B_, *middle) : std::nullopt;
  }
  MaybeOperator<Real> synthesis() const override {
    const Rewrites<Real>& right = Rewrites<Real>::of(B_);
    if (right.scalar()) return Rewrites<Real>::of(A_).synthesis();
    return B_.structure().row_gram > 0 && !B_.structure().opaque ? B_ : right.synthesis();
  }
  MaybeOperator<Real> uncropped() const override {
    if (const auto c = Rewrites<Real>::of(A_).scalar()) {
      const MaybeOperator<Real> whole = Rewrites<Real>::of(B_).uncropped();
      return whole ? *c * *whole : whole;
    }
    return is_crop(A_) ? B_ : MaybeOperator<Real>();
  }
  // If both factors are dense, a column costs as much as a call.
  MaybeColumns offered_columns() const override {
    const MaybeColumns a = offers::columns(A_), b = a ? offers::columns(B_) : std::nullopt;
    if (!b || !(a->is_sparse || b->is_sparse)) return {};
    const auto list = [a, b](Index j, const offers::AddToRow& add) {
      b->list(j, [&](Index k, std::complex<double> factor) {
        a->list(k, [&](Index i, std::complex<double> value) { add(i, factor * value); });
      });
    };
    return {{list, a->is_sparse && b->is_sparse}};
  }
  std::optional<ColumnForm> column_form(int threads) const override {
    const Rewrites<Real>&left = Rewrites<Real>::of(A_), &right = Rewrites<Real>::of(B_);
    if (right.is_embedding()) return left.column_form(threads);
    const RowWeights* rows = left.row_weights();
    const auto c = left.scalar();
    auto form = rows || (c && c->imag() == 0) ? right.column_form(threads) : std::nullopt;
    if (form && c) form->factor *= c->real();
    if (!form || c) return form;
    if (form->rows || std::ssize(rows->scales) * form->tasks != B_.range().size()) return {};
    form->rows = rows;
    return form;
  }

 private:
  Operator<Real> A_;
  Operator<Real> B_;
};

}  // namespace

template <class Real>
Operator<Real> adjoint(const Operator<Real>& A) {
  return make_operator<Adjoint<Real>>(A);
}

template <class Real>
Operator<Real> operator*(const Operator<Real>& A, const Operator<Real>& B) {
  if (!conforms(A.domain().shape, B.range().shape)) {
    reject("cannot compose: the left operator takes shape {}, but the right one gives shape {}",
           to_string(A.domain().shape), to_string(B.range().shape));
  }
  if (A.domain().field == B.range().field) return make_operator<Product<Real>>(A, B);
  if (B.range().is_complex()) return make_operator<Product<Real>>(on_complex(A), B);
  if (B.domain().is_complex()) return make_operator<Product<Real>>(on_real(A), B);
  return make_operator<Product<Real>>(A, on_complex(B));
}

// It multiplies on the side of the range, which is usually the shorter.
template <class Real>
Operator<Real> operator*(std::complex<double> c, const Operator<Real>& A) {
  require(std::isfinite(static_cast<Real>(std::abs(c))),
          "the factor of an operator must be finite");
  const Operator<Real> B = c.imag() != 0 && !A.range().is_complex() ? on_complex(A) : A;
  return scaling<Real>(c, B.range()) * B;
}

ELLONE_INSTANTIATE(adjoint);
template Operator<float> operator*(const Operator<float>&, const Operator<float>&);
template Operator<double> operator*(const Operator<double>&, const Operator<double>&);
template Operator<float> operator*(std::complex<double>, const Operator<float>&);
template Operator<double> operator*(std::complex<double>, const Operator<double>&);

}  // namespace ellone

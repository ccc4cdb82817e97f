// The base of the library's own maps. Beside the offers of any LinearMap, they know how to simplify
// the algebra's expressions in them.
#pragma once

#include "ellone/operators/algebra.hpp"
#include "operators/columns.hpp"
#include "operators/double_form.hpp"

namespace ellone {

template <class Real>
using MaybeOperator = std::optional<Operator<Real>>;
using MaybeSymbol = std::optional<offers::Symbol>;
using MaybeColumns = std::optional<offers::ColumnSource>;

template <class Real>
class Rewrites {
 public:
  // Every operator has one. For a user's map it answers from that map's tested offers.
  static const Rewrites& of(const Operator<Real>& A) { return *A.rewrites_; }
  static std::shared_ptr<const Rewrites> make(const std::shared_ptr<const LinearMap<Real>>& map);
  virtual ~Rewrites() = default;
  virtual bool is_built_in() const { return true; }

  // Cheaper forms of select(), on_complex() and on_real() of the map.
  virtual MaybeOperator<Real> selected(const std::vector<Index>& /*rows*/) const { return {}; }
  virtual MaybeOperator<Real> complex_form() const { return {}; }
  virtual MaybeOperator<Real> real_form() const { return {}; }
  virtual TwinForm<Real> twin() const { return {}; }

  // The symbol of Aᴴ S A. This is how a symbol passes through a product, from left to right.
  virtual MaybeSymbol pulled_back(const offers::Symbol& /*S*/) const { return {}; }

  // The S of a product A = B S with S Sᴴ = c I, such as a synthesis from wavelets.
  virtual MaybeOperator<Real> synthesis() const { return {}; }

  // The B of a product A = S B in which S drops the edges. Then Aᴴ A <= Bᴴ B, and not by much.
  virtual MaybeOperator<Real> uncropped() const { return {}; }

  // If the map takes the first differences along one axis alone, and they end in 0.
  virtual std::optional<Index> differenced_axis() const { return {}; }

  // The columns as they lie in memory; it points into the map. Which of x and A x are complex is
  // for the spaces to say.
  virtual std::optional<ColumnForm> column_form(int /*threads*/) const { return {}; }
  // The factors of a product that leave it such a form: c I or weights on the left, x -> x + 0i on
  // the right.
  virtual std::optional<std::complex<double>> scalar() const { return {}; }
  virtual const RowWeights* row_weights() const { return nullptr; }
  virtual bool is_embedding() const { return false; }
};

// Whether Aᴴ A = c I is known. Only a solve's own test says so of a user's code.
template <class Real>
bool has_scalar_gram(const Operator<Real>& A) {
  return A.structure().column_gram > 0 && !A.structure().opaque;
}

// Aᴴ S A where that has a symbol, and the operator of a symbol on a space.
template <class Real>
MaybeSymbol pull_back(const Operator<Real>& A, const offers::Symbol& S);
template <class Real>
Operator<Real> from_symbol(const offers::Symbol& S, const Space& space);

// The U of a symbol in the DFT or the DCT; a real space has a complex DFT.
template <class Real>
Operator<Real> frequency_basis(const Space& space, offers::Basis basis);

inline bool is_scalar(const offers::Symbol& S) { return S.values.size() == 1; }
inline bool is_in(const offers::Symbol& S, offers::Basis basis) {
  return is_scalar(S) || S.basis == basis;
}
inline double value_at(const offers::Symbol& S, Index i) { return S.values[is_scalar(S) ? 0 : i]; }

// Aᴴ S A, for the A that takes the listed rows, or else all, of the transform of that basis.
MaybeSymbol through_rows(const offers::Symbol& S, const std::vector<Index>& rows,
                         offers::Basis basis, const Shape& shape);
// The symbol of Re(S x) for real x.
offers::Symbol for_real_x(offers::Symbol S);

// Between whole matrices and their columns.
offers::SparseForm all_entries(const offers::ColumnSource& source, Index columns);
offers::ColumnSource by_columns(offers::SparseForm entries, bool is_sparse);
offers::ColumnSource as_source(const Columns& stored);
// Those of all columns, from those of a few.
double estimated_entries(const offers::ColumnSource& source, Index columns);

template <class Real>
class BuiltInMap : public LinearMap<Real>, public Rewrites<Real> {
 public:
  using LinearMap<Real>::LinearMap;

  MaybeSymbol offered_symbol() const final { return this->pulled_back({}); }
  MaybeOperator<Real> offered_gram() const override {
    const MaybeSymbol S = offered_symbol();
    return S ? from_symbol<Real>(*S, this->domain()) : MaybeOperator<Real>();
  }
};

// A map whose two products are one piece of code.
template <class Real>
class TwoWayMap : public BuiltInMap<Real> {
 public:
  using BuiltInMap<Real>::BuiltInMap;
  using In = View<const Real>;
  using Out = View<Real>;

  void forward(In x, Out y, Workspace& workspace) const final { apply(x, y, false, workspace); }
  void backward(In y, Out x, Workspace& workspace) const final { apply(y, x, true, workspace); }
  virtual void apply(In in, Out out, bool back, Workspace& workspace) const = 0;
};

// out = A in or, going back, Aᴴ in.
template <class Real>
void apply_one_way(const Operator<Real>& A, std::type_identity_t<View<const Real>> in,
                   std::type_identity_t<View<Real>> out, bool back, Workspace& workspace) {
  back ? A.adjoint(in, out, workspace) : A.apply(in, out, workspace);
}

inline constexpr Structure unitary = {
    .norm_bound = 1, .row_gram = 1, .column_gram = 1, .opaque = false};

// c I.
template <class Real>
Operator<Real> scaling(std::complex<double> c, const Space& space);

// Throws unless there are some, and all are below that size.
void check_rows(const std::vector<Index>& rows, Index size);
// The structure of the listed rows of the identity of that size.
Structure selection_structure(const std::vector<Index>& rows, Index size);

}  // namespace ellone

// Asking an operator for its offers, and testing those of a user's map against its products.
#include <map>
#include <mutex>

#include "core/require.hpp"
#include "ellone/operators/matrix_view.hpp"
#include "operators/data.hpp"
#include "operators/dense_matrix.hpp"
#include "operators/probes.hpp"
#include "operators/rewrites.hpp"

namespace ellone {
namespace {

// A bound may rest on an offer, so it must match the products to rounding. Long sums err by tens of
// epsilons, and in single precision more than that would show at the tolerances in use.
template <class Real>
constexpr double offer_tolerance = (std::is_same_v<Real, float> ? 32 : 1024) * epsilon<Real>;

// Whether an offer's product is the operator's own to rounding. It throws if it is far from that.
template <class Real>
bool matches(const std::vector<Real>& offered, const std::vector<Real>& own, const char* offer) {
  const double error = relative_distance<Real>(offered, own);
  require(error <= gross_mismatch<Real>,
          "the operator's {} is wrong: on a random vector it differs from the operator's own "
          "products, by {:.2g} of their size",
          offer, error);
  return error <= offer_tolerance<Real>;
}

template <class Real>
bool is_gram_of(const Operator<Real>& G, const Operator<Real>& A, const char* offer) {
  require(G.domain() == A.domain() && G.range() == A.domain(),
          "the operator's {} must take and give arrays of the shape and field of x", offer);
  const auto x = random_vector<Real>(A.domain(), 0);
  return matches(product_with(G, x), product_with(adjoint(A) * A, x), offer);
}

// Both products are tested. The adjoint's must match column by column, since an error in a short
// column hides in the norm of the whole.
template <class Real>
bool are_columns_of(const offers::ColumnSource& source, const Operator<Real>& A,
                    const char* offer) {
  const Space &domain = A.domain(), &range = A.range();
  require(source.list && (range.is_complex() || !domain.is_complex()),
          "the operator's {} needs a function to list columns, and a complex A x if x is complex",
          offer);
  const auto x = random_vector<Real>(domain, 0), y = random_vector<Real>(range, 1);
  const auto parts = [](const std::vector<std::complex<double>>& v, const Space& space) {
    std::vector<Real> reals(space.real_size());
    for (Index k = 0; k < std::ssize(reals); ++k)
      reals[k] = static_cast<Real>(as_real(v)[space.is_complex() ? k : 2 * k]);
    return reals;
  };
  std::vector<std::complex<double>> image(range.size()), slopes(domain.size());
  std::vector<double> squares(domain.size());
  for (Index j = 0; j < domain.size(); ++j) {
    source.list(j, [&](Index i, std::complex<double> value) {
      if (i < 0 || i >= range.size() || !std::isfinite(std::norm(value)) ||
          (value.imag() != 0 && !range.is_complex())) {
        reject("the operator's {} has {}{:+}i in row {} of column {}, but A has {} finite {} rows",
               offer, value.real(), value.imag(), i, j, range.size(),
               range.is_complex() ? "complex" : "real");
      }
      image[i] += value * entry_at<Real>({x, domain.field}, j);
      slopes[j] += std::conj(value) * entry_at<Real>({y, range.field}, i);
      squares[j] += std::norm(value);
    });
  }
  const auto offered = parts(slopes, domain), own = product_with(adjoint(A), y);
  bool is_close = matches(parts(image, range), product_with(A, x), offer);
  is_close &= matches(offered, own, offer);
  for (Index k = 0; k < std::ssize(own); ++k) {
    const double length = std::sqrt(squares[k / width(domain.field)]);
    is_close &= std::abs(offered[k] - own[k]) <= offer_tolerance<Real> * length;
  }
  return is_close;
}

// A copy of all columns, as a dense or a sparse matrix.
Operator<double> stored_copy(const offers::ColumnSource& source, Index n, const Space& range) {
  struct Stored {
    std::vector<Index> starts = {0}, rows;
    std::vector<double> values;
  };
  const auto copy = std::make_shared<Stored>();
  const Index m = range.size(), parts = width(range.field);
  if (!source.is_sparse) copy->values.resize(m * n * parts);
  for (Index j = 0; j < n; ++j) {
    source.list(j, [&](Index i, std::complex<double> value) {
      const Index place = source.is_sparse ? std::ssize(copy->rows) : j * m + i;
      if (source.is_sparse) {
        copy->rows.push_back(i);
        copy->values.resize((place + 1) * parts);
      }
      copy->values[place * parts] += value.real();
      if (parts == 2) copy->values[2 * place + 1] += value.imag();
    });
    copy->starts.push_back(std::ssize(copy->rows));
  }
  const Data<double> values(copy->values, range.field);
  if (!source.is_sparse) return dense_view(m, n, Order::column_major, values, copy);
  return sparse_view<double, Index>(m, n, Order::column_major, copy->starts, copy->rows, values,
                                    copy);
}

template <class Real>
class FromOffers final : public Rewrites<Real> {
 public:
  explicit FromOffers(std::shared_ptr<const LinearMap<Real>> map) : map_(std::move(map)) {}
  bool is_built_in() const override { return false; }

  MaybeSymbol pulled_back(const offers::Symbol& outer) const override {
    MaybeSymbol S = is_scalar(outer) ? map_->offered_symbol() : std::nullopt;
    if (!S) return {};
    const Space& space = map_->domain();
    if (S->shape.size() == 1) S->shape = space.shape;
    require(
        conforms(S->shape, space.shape) && (is_scalar(*S) || std::ssize(S->values) == space.size()),
        "the operator's offered_symbol has {} values for shape {}, but x has shape {}",
        S->values.size(), to_string(S->shape), to_string(space.shape));
    require_finite<double>(S->values, "offered_symbol's values");
    if (!space.is_complex()) S = for_real_x(*S);
    if (!is_gram_of(from_symbol<Real>(*S, space), Operator<Real>(map_), "offered_symbol"))
      return {};
    for (double& value : S->values) value *= outer.values[0];
    return S;
  }

  // It is copied once. Dense columns that are too many for that are not even tested.
  std::optional<ColumnForm> column_form(int threads) const override {
    const std::scoped_lock lock(mutex_);
    if (!copy_) {
      const Operator<Real> A(map_);
      const MaybeColumns offered = map_->offered_columns();
      const bool fits = !offered || offered->is_sparse || can_write_out(A);
      const MaybeColumns source = fits ? offers::columns(A) : std::nullopt;
      copy_.emplace(source ? stored_copy(*source, A.domain().size(), A.range()) : DoubleForm());
    }
    auto form = *copy_ ? Rewrites<double>::of(**copy_).column_form(threads) : std::nullopt;
    if (form) form->is_offered = true;
    return form;
  }

 private:
  std::shared_ptr<const LinearMap<Real>> map_;
  mutable std::mutex mutex_;
  mutable std::optional<DoubleForm> copy_;
};

}  // namespace

template <class Real>
auto Rewrites<Real>::make(const std::shared_ptr<const LinearMap<Real>>& map)
    -> std::shared_ptr<const Rewrites> {
  const auto own = std::dynamic_pointer_cast<const Rewrites>(map);
  return own ? own : std::make_shared<const FromOffers<Real>>(map);
}

template <class Real>
Operator<Real> offers::gram(const Operator<Real>& A) {
  if (has_scalar_gram(A)) return from_symbol<Real>(*symbol(A), A.domain());
  const MaybeOperator<Real> G = A.map().offered_gram();
  if (G && (Rewrites<Real>::of(A).is_built_in() || is_gram_of(*G, A, "offered_gram"))) return *G;
  return adjoint(A) * A;
}

template <class Real>
MaybeSymbol offers::symbol(const Operator<Real>& A) {
  return pull_back(A, {});
}

template <class Real>
MaybeColumns offers::columns(const Operator<Real>& A) {
  MaybeColumns source = A.map().offered_columns();
  const char* offer = source ? "offered_columns" : "offered_sparse_form";
  if (auto entries = source ? std::nullopt : A.map().offered_sparse_form()) {
    for (const Entry& entry : *entries) {
      require(0 <= entry.column && entry.column < A.domain().size(),
              "the operator's {} has an entry in column {}, but A has {} columns", offer,
              entry.column, A.domain().size());
    }
    source = by_columns(std::move(*entries), true);
  }
  if (!source || !(Rewrites<Real>::of(A).is_built_in() || are_columns_of(*source, A, offer)))
    return {};
  source->list = [A, list = source->list](Index j, const AddToRow& add) { list(j, add); };
  return source;
}

template <class Real>
std::optional<offers::SparseForm> offers::sparse_form(const Operator<Real>& A) {
  const MaybeColumns source = columns(A);
  if (!source || !source->is_sparse) return {};
  return all_entries(*source, A.domain().size());
}

offers::SparseForm all_entries(const offers::ColumnSource& source, Index columns) {
  offers::SparseForm entries;
  for (Index j = 0; j < columns; ++j) {
    std::map<Index, std::complex<double>> column;
    source.list(j, [&](Index i, std::complex<double> value) { column[i] += value; });
    for (const auto& [i, value] : column) entries.push_back({i, j, value});
  }
  return entries;
}

offers::ColumnSource by_columns(offers::SparseForm entries, bool is_sparse) {
  struct Sorted {
    offers::SparseForm entries;
    std::vector<Index> starts;
  };
  const auto sorted = std::make_shared<Sorted>(Sorted{std::move(entries), {0}});
  if (!std::ranges::is_sorted(sorted->entries, {}, &offers::Entry::column))
    std::ranges::stable_sort(sorted->entries, {}, &offers::Entry::column);
  for (const offers::Entry& entry : sorted->entries) {
    sorted->starts.resize(entry.column + 2, Index{sorted->starts.back()});
    ++sorted->starts.back();
  }
  const auto list = [sorted](Index j, const offers::AddToRow& add) {
    if (j + 1 >= std::ssize(sorted->starts)) return;
    for (Index k = sorted->starts[j]; k < sorted->starts[j + 1]; ++k)
      add(sorted->entries[k].row, sorted->entries[k].value);
  };
  return {list, is_sparse};
}

double estimated_entries(const offers::ColumnSource& source, Index columns) {
  constexpr Index most_samples = 31;  // a prime, so as not to follow a stride
  const Index samples = std::min(columns, most_samples);
  double count = 0;
  for (Index k = 0; k < samples; ++k)
    source.list((2 * k + 1) * columns / (2 * samples), [&](Index, auto) { ++count; });
  return count * static_cast<double>(columns) / static_cast<double>(samples);
}

template class Rewrites<float>;
template class Rewrites<double>;
ELLONE_INSTANTIATE(offers::gram);
ELLONE_INSTANTIATE(offers::symbol);
ELLONE_INSTANTIATE(offers::columns);
ELLONE_INSTANTIATE(offers::sparse_form);

}  // namespace ellone

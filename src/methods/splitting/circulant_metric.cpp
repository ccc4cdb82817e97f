#include "methods/splitting/circulant_metric.hpp"

#include "core/buffer.hpp"
#include "core/random.hpp"
#include "ellone/operators/basic.hpp"
#include "ellone/operators/transforms.hpp"
#include "operators/axis.hpp"
#include "operators/column_tables.hpp"
#include "operators/own_functions.hpp"
#include "operators/rewrites.hpp"
#include "operators/window.hpp"

namespace ellone {
namespace {

using offers::Basis;

// The squares of two probes are averaged over about so many neighbouring frequencies.
constexpr int probe_count = 2;
constexpr double neighbours = 25;
// Of its largest value: the least that a probed symbol takes, so that it magnifies no rounding; and
// the geometric mean from which on a flat symbol serves as well.
constexpr double least_share = 1e-7, flat_share = 0.3;
// A stated bound on the norm that is no more than this above what the probes saw is taken as it is.
constexpr double tight_bound = 1.2;
// Lanczos steps estimate a norm from below. The iterates will show if this is not enough.
constexpr double norm_accuracy = 3e-2, norm_margin = 1.06;
// A length with a larger prime is slower than the next smooth one, with the copies to and from it.
constexpr Index largest_quick_prime = 31;

template <class Real>
Space grid_for(const Problem<Real>& problem) {
  Space grid = problem.A.domain();
  for (const auto& term : problem.terms) {
    if (term.is_gradient) return term.W.domain();
    if (term.W.domain().shape.rank() > grid.shape.rank()) grid = term.W.domain();
  }
  return grid;
}

template <class Real>
Basis basis_for(const Problem<Real>& problem, const Space& grid) {
  const auto is_periodic = [](const auto& term) { return term.is_periodic; };
  if (std::ranges::any_of(problem.terms, is_periodic)) return Basis::dft;
  const MaybeSymbol S = offers::symbol(problem.A);
  return S && !is_scalar(*S) && S->basis == Basis::dft && S->shape == grid.shape ? Basis::dft
                                                                                 : Basis::dct;
}

// A DCT may be that of a larger grid, whose further entries no block sees. The Laplacian of that
// grid is still above the one of x.
template <class Real>
Operator<Real> transform_for(const Space& grid, Basis basis) {
  std::vector<Index> lengths = grid.shape.lengths();
  for (Index& n : lengths) {
    if (basis == Basis::dct && radices_of(n, largest_quick_prime).empty()) n = smooth_length(n);
  }
  const Space larger = {lengths, grid.field};
  const auto U = frequency_basis<Real>(larger, basis);
  if (larger.shape == grid.shape) return U;
  const auto copy = [parts = width(grid.field)](const Shape& from, const Shape& to) {
    const Window window(from, to, std::vector<Index>(to.rank()), Boundary::zero);
    return [=](View<const Real> in, View<Real> out) {
      window.for_runs(1, [&](Index p, Index j, Index count) {
        j < 0 ? std::fill_n(&out[parts * p], parts * count, Real{0})
              : std::copy_n(&in[parts * j], parts * count, &out[parts * p]);
      });
    };
  };
  return U * own_functions<Real>(grid, larger, copy(grid.shape, larger.shape),
                                 copy(larger.shape, grid.shape));
}

// The mean over a box around each entry.
std::vector<double> smoothed(std::vector<double> values, const Shape& shape, bool wraps) {
  const auto reach = static_cast<Index>(std::pow(neighbours, 1.0 / shape.rank()) / 2);
  std::vector<double> means(values.size());
  for (Index a = 0; a < shape.rank(); ++a, values.swap(means)) {
    const Axis axis(shape.lengths(), a);
    const Index n = axis.length;
    std::ranges::fill(means, 0);
    for (Index row = 0; row < axis.outer * n; ++row) {
      const Index k = row % n;
      for (Index t = k - reach; t <= k + reach; ++t) {
        const Index other = 0 <= t && t < n ? t
                            : wraps         ? (t % n + n) % n
                                            : std::clamp<Index>(t, 0, n - 1);
        for (Index i = 0; i < axis.inner; ++i)
          means[row * axis.inner + i] += values[(row - k + other) * axis.inner + i];
      }
    }
    for (double& mean : means) mean /= static_cast<double>(2 * reach + 1);
  }
  return values;
}

// A symbol in the DFT at the frequencies of a DCT of that shape, whose k-th is a cosine of k / 2
// cycles: along each axis the largest of its neighbours of either sign.
std::vector<double> at_cosines(offers::Symbol S, const Shape& shape) {
  std::vector<Index> lengths = S.shape.lengths();
  for (Index a = 0; a < shape.rank(); ++a) {
    const Axis from(lengths, a);
    const Index n = from.length;
    std::vector<double> values(from.lines() * (lengths[a] = shape[a]));
    for (Index row = 0; row < from.outer * shape[a]; ++row) {
      const Index cycles = row % shape[a] * n;
      for (const Index k : {cycles / (2 * shape[a]), divide_up(cycles, 2 * shape[a])}) {
        for (const Index signed_k : {k % n, (n - k) % n}) {
          const double* line = &S.values[(row / shape[a] * n + signed_k) * from.inner];
          double* out = &values[row * from.inner];
          for (Index i = 0; i < from.inner; ++i) out[i] = std::max(out[i], line[i]);
        }
      }
    }
    S.values = std::move(values);
  }
  return std::move(S.values);
}

}  // namespace

template <class Real>
std::optional<Operator<Real>> frame_for(const Problem<Real>& problem) {
  if (problem.terms.has_transform()) return {};
  const auto S = Rewrites<Real>::of(problem.A).synthesis();
  if (!S || S->range().shape.rank() < 2) return {};
  const double gram = S->structure().row_gram;
  return gram == 1 ? *S : (1 / std::sqrt(gram)) * *S;
}

void Majorant::operator+=(const Majorant& other) {
  if (is_flat()) values.resize(other.values.size(), at(0));
  for (Index k = 0; k < std::ssize(values); ++k) values[k] += other.at(k);
  is_estimate = is_estimate || other.is_estimate;
}

template <class Real>
CirculantMetric<Real>::CirculantMetric(const Problem<Real>& problem)
    : problem_(problem),
      frame_(frame_for(problem)),
      grid_(frame_ ? frame_->range() : grid_for(problem)),
      basis_(basis_for(problem, grid_)),
      U_(transform_for<Real>(grid_, basis_)) {
  if (frame_) U_ = U_ * *frame_;
}

template <class Real>
auto CirculantMetric<Real>::of_fit() const -> Majorant {
  if (problem_.spectrum.tight && (basis_ == Basis::dct || !stated(problem_.A)))
    return {{std::pow(problem_.spectrum.norm, 2)}};
  auto found = stated(problem_.A);
  if (!found) found = without_crop(problem_.A);
  return found ? *found : probed(problem_.A);
}

// With the crop left to the prox of the fit, the step of x is exact (Almeida and Figueiredo, IEEE
// Trans. Image Processing 22, 2013). A crop of what does not wrap around is also one of the blur of
// a mirrored x, which for a symmetric kernel the DCT makes diagonal.
template <class Real>
auto CirculantMetric<Real>::without_crop(const Operator<Real>& K) const -> std::optional<Majorant> {
  const auto whole = Rewrites<Real>::of(K).uncropped();
  if (!whole || frame_) return {};
  if (auto exact = stated(*whole)) return exact;
  MaybeSymbol S = offers::symbol(*whole);
  if (!S || S->basis != Basis::dft || S->shape != grid_.shape) return {};
  return {{at_cosines(std::move(*S), U_.range().shape), true}};
}

template <class Real>
auto CirculantMetric<Real>::of_term(const Term& term) const -> Majorant {
  if (term.frame_bound > 0) return {{term.frame_bound}};
  if (term.is_gradient && term.W.domain().shape == grid_.shape)
    return {offers::symbol(gradient<Real>(U_.range().shape, basis_ == Basis::dft))->values};
  const auto found = stated(term.W);
  return found ? *found : probed(term.W);
}

template <class Real>
auto CirculantMetric<Real>::stated(const Operator<Real>& K) const -> std::optional<Majorant> {
  MaybeSymbol S = offers::symbol(K);
  if (!S) return {};
  if (is_scalar(*S) || S->basis == Basis::entries)
    return {{{*std::ranges::max_element(S->values)}}};
  if (frame_ || S->basis != basis_ || S->shape != U_.range().shape) return {};
  return {{std::move(S->values)}};
}

// The lengths of the rows of Kᴴ K in the basis give the shape, and Lanczos steps the factor.
template <class Real>
auto CirculantMetric<Real>::probed(const Operator<Real>& K) const -> Majorant {
  Majorant C = {row_lengths(K), true};
  const double largest = C.largest();
  if (!(largest > 0)) return {{1}, true};
  double logarithms = 0;
  for (double& value : C.values)
    logarithms += std::log(value = std::max(value, least_share * largest));
  const double mean = std::exp(logarithms / static_cast<double>(C.values.size()));

  const double too_much = std::sqrt(flat_share * largest / mean);
  const double norm = too_much <= 1 ? infinity
                                    : estimate_norm(K * scaled_basis(C.values), norm_accuracy,
                                                    problem_.workspace, too_much);
  if (norm < too_much && norm > 0) {
    for (double& value : C.values) value *= std::pow(norm_margin * norm, 2);
    return C;
  }
  const double bound = K.structure().norm_bound;
  if (bound <= tight_bound * std::sqrt(largest)) return {{bound * bound}};
  const double estimate = norm_margin * estimate_norm(K, norm_accuracy, problem_.workspace);
  return {{std::pow(std::min(bound, estimate), 2)}, true};
}

// For a probe z whose entries have modulus 1 and random phases, entry k of U Kᴴ K Uᴴ z has the
// length of row k as its root mean square.
template <class Real>
std::vector<double> CirculantMetric<Real>::row_lengths(const Operator<Real>& K) const {
  Workspace& workspace = problem_.workspace;
  const auto x = workspace.borrow<Real>(problem_.n());
  const auto spectrum = workspace.borrow<Real>(U_.range().real_size());
  const auto image = workspace.borrow<Real>(K.range().real_size());
  std::vector<double> squares(U_.range().size());
  const auto squared = [&](Index k) {
    return std::pow(spectrum[k * parts()], 2) +
           (parts() == 2 ? std::pow(spectrum[2 * k + 1], 2) : 0);
  };
  Random random(0);
  for (int probe = 0; probe < probe_count; ++probe) {
    random.fill_direction<Real>(x);
    U_.apply(x, spectrum, workspace);
    for (Index k = 0; k < std::ssize(squares); ++k) {
      const double size = std::sqrt(squared(k));
      for (Index j = k * parts(); j < (k + 1) * parts() && size > 0; ++j) spectrum[j] /= Real(size);
    }
    U_.adjoint(spectrum, x, workspace);
    K.apply(x, image, workspace);
    K.adjoint(image, x, workspace);
    U_.apply(x, spectrum, workspace);
    for (Index k = 0; k < std::ssize(squares); ++k) squares[k] += squared(k) / probe_count;
  }
  const auto means = smoothed(squares, U_.range().shape, basis_ == Basis::dft);
  for (std::size_t k = 0; k < squares.size(); ++k)
    squares[k] = std::sqrt(std::max(squares[k], means[k]));
  return squares;
}

// Uᴴ diag(values)^(-1/2)
template <class Real>
Operator<Real> CirculantMetric<Real>::scaled_basis(const std::vector<double>& values) const {
  const Space& space = U_.range();
  std::vector<Real> entries(space.real_size());
  for (Index k = 0; k < space.size(); ++k) entries[k * parts()] = Real(1 / std::sqrt(values[k]));
  return scaling<Real>(1, problem_.A.domain()) *
         (adjoint(U_) * diagonal<Real>({entries, space.field}, space.shape));
}

template <class Real>
void CirculantMetric<Real>::set(const std::vector<Majorant>& symbols,
                                const std::vector<double>& weights, double shift) {
  std::vector<std::size_t> shaped;
  for (std::size_t i = 0; i < symbols.size(); ++i)
    symbols[i].is_flat() ? void(shift += weights[i] * symbols[i].at(0)) : shaped.push_back(i);
  is_flat_ = shaped.empty();
  beyond_ = is_flat_ || (frame_ && problem_.n() > grid_.real_size()) ? 1 / shift : 0;
  if (is_flat_) return;
  inverse_.resize(U_.range().real_size());
  for_tiles(problem_.math.threads(), U_.range().size(), [&, parts = parts()](Tile tile) {
    std::array<double, Tile::capacity> sums;
    sums.fill(shift);
    for (const std::size_t i : shaped)
      kernels<double>().combine2(sums.data(), 1, sums.data(), weights[i],
                                 &symbols[i].values[tile.first], tile.count);
    for (double& sum : sums) sum = (sum > 0 ? 1 : 0) / (sum + (sum > 0 ? 0 : 1)) - beyond_;
    Real* inverse = &inverse_[tile.first * parts];
    for (Index k = 0; k < tile.count; ++k)
      inverse[k * parts] = inverse[(k + 1) * parts - 1] = Real(sums[k]);
  });
}

template <class Real>
void CirculantMetric<Real>::solve(In v, View<Real> x) const {
  if (is_flat_) return problem_.math.scale(x, beyond_, v);
  Workspace& workspace = problem_.workspace;
  const auto spectrum = workspace.borrow<Real>(std::ssize(inverse_));
  U_.apply(v, spectrum, workspace);
  for_tiles(workspace.threads(), spectrum.size(), [&](Tile tile) {
    Real* part = &spectrum[tile.first];
    kernels<Real>().multiply(part, &inverse_[tile.first], part, tile.count);
  });
  if (beyond_ == 0) return U_.adjoint(spectrum, x, workspace);
  const auto seen = workspace.borrow<Real>(x.size());
  U_.adjoint(spectrum, seen, workspace);
  problem_.math.combine(x, beyond_, v, 1, seen);
}

template <class Real>
std::vector<double> CirculantMetric<Real>::lengths(In x,
                                                   const std::vector<Majorant>& symbols) const {
  const auto spectrum = problem_.workspace.template borrow<Real>(U_.range().real_size());
  if (!std::ranges::all_of(symbols, &Majorant::is_flat)) U_.apply(x, spectrum, problem_.workspace);
  std::vector<double> found;
  for (const Majorant& C : symbols) {
    const auto weighed = [&, parts = parts()](Tile tile) {
      std::array<double, Tile::capacity> squares;
      const Real* part = &spectrum[tile.first * parts];
      for (Index k = 0; k < tile.count; ++k) {
        const double re = part[k * parts], im = parts == 2 ? part[2 * k + 1] : 0;
        squares[k] = re * re + im * im;
      }
      return kernels<double>().dot(squares.data(), &C.values[tile.first], tile.count);
    };
    found.push_back(
        C.is_flat() ? std::sqrt(C.at(0)) * problem_.math.norm(x)
                    : std::sqrt(sum_tiles(problem_.math.threads(), U_.range().size(), weighed)));
  }
  return found;
}

ELLONE_INSTANTIATE(frame_for);
template class CirculantMetric<float>;
template class CirculantMetric<double>;

}  // namespace ellone

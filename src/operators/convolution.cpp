// Convolution: directly where the kernel has few taps or is a product of lines, and else by FFTs of
// smooth lengths.
#include <map>

#include "core/vector_math.hpp"
#include "ellone/operators/transforms.hpp"
#include "operators/column_tables.hpp"
#include "operators/data.hpp"
#include "operators/rewrites.hpp"
#include "operators/window.hpp"

namespace ellone {
namespace {

using Offset = std::vector<Index>;

// y_j is the sum of value x_(j - offset). Those of value 0, or that reach no entry, are left out.
using Taps = std::map<Offset, std::complex<double>>;

// The FFTs cost about as much as this many taps for each entry.
constexpr Index most_direct_taps = 128;

Index flat(const Offset& offset, const Shape& shape, bool wraps) {
  Index place = 0;
  for (Index a = 0; a < shape.rank(); ++a)
    place = place * shape[a] + (wraps ? (offset[a] % shape[a] + shape[a]) % shape[a] : offset[a]);
  return place;
}

template <class Real>
Taps taps_of(Data<Real> kernel, const Shape& kernel_shape, const Shape& shape, Boundary boundary) {
  Taps taps;
  Offset offset(shape.rank());
  for (Index i = 0; i < kernel.size(); ++i) {
    bool reaches = true;
    for (Index a = shape.rank() - 1, rest = i; a >= 0; rest /= kernel_shape[a--]) {
      const Index n = shape[a], j = rest % kernel_shape[a] - kernel_shape[a] / 2;
      offset[a] = boundary == Boundary::zero ? j : (j % n + n + n / 2) % n - n / 2;
      reaches = reaches && std::abs(offset[a]) < n;
    }
    if (reaches && entry_at(kernel, i) != 0.0) taps[offset] += entry_at(kernel, i);
  }
  if (taps.empty()) taps[Offset(shape.rank())] = 0;
  return taps;
}

Offset reach_of(const Taps& taps) {
  Offset reach(taps.begin()->first.size());
  for (const auto& [offset, value] : taps) {
    for (std::size_t a = 0; a < reach.size(); ++a)
      reach[a] = std::max(reach[a], std::abs(offset[a]));
  }
  return reach;
}

// The eigenvalues of the circular convolution of that period.
std::vector<std::complex<double>> response_of(const Taps& taps, const Shape& period) {
  std::vector<std::complex<double>> wrapped(period.size()), response(period.size());
  for (const auto& [offset, value] : taps)
    wrapped[flat(offset, period, true)] += value * std::sqrt(period.size());
  dft<double>(period).apply(as_real(wrapped), as_real(response));
  return response;
}

// A line along each axis, if the kernel is their product to rounding, and else the kernel itself.
std::vector<Taps> factors_of(const Taps& taps, double rounding) {
  const auto& [peak, height] =
      *std::ranges::max_element(taps, {}, [](const auto& tap) { return std::abs(tap.second); });
  if (height == 0.0) return {taps};
  std::vector<Taps> lines(peak.size());
  const auto along = [](const Offset& offset, std::size_t a) {
    Offset alone(offset.size());
    alone[a] = offset[a];
    return alone;
  };
  for (const auto& [offset, value] : taps) {
    for (std::size_t a = 0; a < lines.size(); ++a) {
      Offset on_line = peak;
      on_line[a] = offset[a];
      if (on_line == offset) lines[a][along(offset, a)] = a == 0 ? value : value / height;
    }
  }
  double places = 1, error = 0, size = 0;
  for (const Taps& line : lines) places *= static_cast<double>(line.size());
  for (const auto& [offset, value] : taps) {
    std::complex<double> product = 1;
    for (std::size_t a = 0; a < lines.size(); ++a) {
      const auto found = lines[a].find(along(offset, a));
      if (found == lines[a].end()) return {taps};
      product *= found->second;
    }
    error += std::abs(product - value);
    size += std::abs(value);
  }
  constexpr double roundings = 4;
  const bool is_product =
      places == static_cast<double>(taps.size()) && error <= roundings * rounding * size;
  return is_product ? lines : std::vector{taps};
}

Shape widened(const Shape& shape, const Offset& reach) {
  std::vector<Index> lengths = shape.lengths();
  for (Index a = 0; a < shape.rank(); ++a) lengths[a] += 2 * reach[a];
  return lengths;
}

Offset negated(Offset offset) {
  for (Index& j : offset) j = -j;
  return offset;
}

// Real taps, one factor after another, on a copy of x with a margin. All but the last run over that
// copy as one long line, so the margin gets values that nothing reads.
template <class Real>
class DirectSum {
 public:
  DirectSum(const Space& space, const std::vector<Taps>& factors, const Offset& reach,
            Boundary boundary)
      : parts_(width(space.field)),
        padded_(widened(space.shape, reach)),
        outward_(space.shape, padded_, negated(reach), boundary),
        inward_(padded_, space.shape, reach, Boundary::zero) {
    for (const Taps& taps : factors) {
      Pass& pass = passes_.emplace_back();
      for (const auto& [offset, value] : taps) {
        pass.shifts.push_back(parts_ * flat(offset, padded_, false));
        pass.weights.push_back(static_cast<Real>(value.real()));
        pass.reach = std::max(pass.reach, std::abs(pass.shifts.back()));
      }
    }
  }

  void operator()(View<const Real> in, View<Real> out, bool back, Workspace& workspace) const {
    const Index size = parts_ * padded_.size();
    const auto first = workspace.borrow<Real>(size);
    const auto second = workspace.borrow<Real>(passes_.size() > 1 ? size : 0);
    Real *from = first.data(), *to = second.data();
    outward_.for_runs(workspace.threads(), [&](Index p, Index j, Index count) {
      j < 0 ? std::fill_n(from + parts_ * p, parts_ * count, Real{0})
            : std::copy_n(&in[parts_ * j], parts_ * count, from + parts_ * p);
    });
    Index margin = 0;
    for (std::size_t k = 0; k + 1 < passes_.size(); ++k, std::swap(from, to)) {
      margin += passes_[k].reach;
      for_tiles(workspace.threads(), size - 2 * margin, [&](Tile tile) {
        passes_[k].run(from + margin + tile.first, to + margin + tile.first, tile.count, back);
      });
    }
    inward_.for_runs(workspace.threads(), [&](Index j, Index p, Index count) {
      passes_.back().run(from + parts_ * p, &out[parts_ * j], parts_ * count, back);
    });
  }

 private:
  struct Pass {
    void run(const Real* from, Real* to, Index count, bool back) const {
      std::array<const Real*, most_direct_taps> sources;
      for (std::size_t t = 0; t < shifts.size(); ++t)
        sources[t] = back ? from + shifts[t] : from - shifts[t];
      kernels<Real>().weighted_sum(to, sources.data(), weights.data(), std::ssize(shifts), count);
    }

    std::vector<Index> shifts;
    std::vector<Real> weights;
    Index reach = 0;
  };

  Index parts_;
  Shape padded_;
  Window outward_, inward_;
  std::vector<Pass> passes_;
};

// A circular convolution on a grid of smooth lengths, whose margin takes what wraps around. Of a
// real x, the two halves along the first axis are the real and the imaginary parts of one grid.
template <class Real>
class ByFourier {
 public:
  ByFourier(const Space& space, const Taps& taps, Boundary boundary) : parts_(width(space.field)) {
    const Shape& shape = space.shape;
    const Offset reach = reach_of(taps);
    std::vector<Index> lengths = shape.lengths();
    Offset lead(shape.rank());
    for (Index a = 0; a < shape.rank(); ++a) {
      if (boundary == Boundary::circular && is_smooth(shape[a])) continue;
      lead[a] = boundary == Boundary::circular ? reach[a] : 0;
      lengths[a] = smooth_length(shape[a] + reach[a] + lead[a]);
    }
    constexpr double worthwhile_share = 0.8;
    const Index half = divide_up(shape[0], 2), halved = smooth_length(half + 2 * reach[0]);
    const bool halves = parts_ == 1 && static_cast<double>(halved) <=
                                           worthwhile_share * static_cast<double>(lengths[0]);
    if (halves) std::tie(lengths[0], lead[0]) = std::pair(halved, reach[0]);

    for (Index start = 0; start < shape[0]; start += halves ? half : shape[0]) {
      std::vector<Index> kept = shape.lengths();
      Offset corner = negated(lead);
      kept[0] = halves ? std::min(half, shape[0] - start) : shape[0];
      corner[0] += start;
      pieces_.push_back({{shape, lengths, corner, boundary},
                         {lengths, kept, lead, Boundary::zero},
                         start * (shape.size() / shape[0])});
    }
    F_ = dft<Real>(lengths);
    const auto response = response_of(taps, lengths);
    response_.assign(response.begin(), response.end());
  }

  void operator()(View<const Real> in, View<Real> out, bool back, Workspace& workspace) const {
    const int threads = workspace.threads();
    const auto grid = workspace.borrow<Real>(2 * std::ssize(response_));
    const auto spectrum = workspace.borrow<Real>(grid.size());
    VectorMath<Real>(threads).zero(grid);
    for (Index k = 0; k < std::ssize(pieces_); ++k) {
      pieces_[k].outward.for_runs(threads, [&](Index p, Index j, Index count) {
        if (j >= 0 && parts_ == 2) std::copy_n(&in[2 * j], 2 * count, &grid[2 * p]);
        for (Index i = 0; i < count && j >= 0 && parts_ == 1; ++i)
          grid[2 * (p + i) + k] = in[j + i];
      });
    }
    F_->apply(grid, spectrum, workspace);
    for_tiles(threads, grid.size(), [&](Tile tile) {
      Real* part = &spectrum[tile.first];
      kernels<Real>().multiply_complex(part, &as_real(response_)[tile.first], back, part,
                                       tile.count);
    });
    F_->adjoint(spectrum, grid, workspace);
    for (Index k = 0; k < std::ssize(pieces_); ++k) {
      Real* kept = &out[pieces_[k].first];
      pieces_[k].inward.for_runs(threads, [&](Index j, Index p, Index count) {
        if (parts_ == 2) std::copy_n(&grid[2 * p], 2 * count, kept + 2 * j);
        for (Index i = 0; i < count && parts_ == 1; ++i) kept[j + i] = grid[2 * (p + i) + k];
      });
    }
  }

 private:
  struct Piece {
    Window outward, inward;
    Index first;  // of its entries of x
  };

  Index parts_;
  std::vector<Piece> pieces_;
  std::optional<Operator<Real>> F_;
  std::vector<std::complex<Real>> response_;
};

// What does not depend on the precision, or on the field of x.
struct Filter {
  Filter(Taps given, Field field, const Shape& shape, Boundary kind)
      : taps(std::move(given)), is_real(field == Field::real), boundary(kind) {
    for (const auto& [offset, value] : taps) shifts.emplace_back(flat(offset, shape, false), value);
    std::vector<Index> period = shape.lengths();
    for (Index a = 0; a < shape.rank() && boundary == Boundary::zero; ++a)
      period[a] = reach[a] > 0 ? smooth_length(shape[a] + reach[a]) : shape[a];
    for (const auto value : response_of(taps, period)) {
      norm = std::max(norm, std::abs(value));
      if (period == shape.lengths()) gains.push_back(std::norm(value));
    }
  }

  Taps taps;
  Offset reach = reach_of(taps);
  std::vector<std::pair<Index, std::complex<double>>> shifts;  // the taps, away from the edges
  bool is_real;
  Boundary boundary;
  double norm = 0;            // of a circular convolution that holds this one
  std::vector<double> gains;  // the symbol, if there is one
};

template <class Real>
class Convolution final : public TwoWayMap<Real> {
 public:
  Convolution(const Space& space, std::shared_ptr<const Filter> filter)
      : TwoWayMap<Real>(space, space, {.norm_bound = filter->norm, .opaque = false}),
        filter_(std::move(filter)) {
    const auto factors = factors_of(filter_->taps, epsilon<Real>);
    const Offset& reach = filter_->reach;
    Index taps = 0;
    for (const Taps& factor : factors) taps += std::ssize(factor);
    if (filter_->is_real &&
        taps * widened(space.shape, reach).size() <= most_direct_taps * space.size()) {
      apply_ = DirectSum<Real>(space, factors, reach, filter_->boundary);
    } else {
      apply_ = ByFourier<Real>(space, filter_->taps, filter_->boundary);
    }
  }

  void apply(View<const Real> in, View<Real> out, bool back, Workspace& workspace) const override {
    apply_(in, out, back, workspace);
  }
  MaybeOperator<Real> complex_form() const override {
    return make_operator<Convolution>(Space{this->domain().shape, Field::complex}, filter_);
  }
  TwinForm<Real> twin() const override {
    return make_operator<Convolution<Twin<Real>>>(this->domain(), filter_);
  }
  // If it is circular it commutes with S, and multiplies it by its gains.
  MaybeSymbol pulled_back(const offers::Symbol& S) const override {
    const Shape& shape = this->domain().shape;
    if (filter_->gains.empty() || !is_in(S, offers::Basis::dft)) return {};
    if (!is_scalar(S) && S.shape != shape) return {};
    offers::Symbol product = {offers::Basis::dft, filter_->gains, shape};
    for (Index k = 0; k < shape.size(); ++k) product.values[k] *= value_at(S, k);
    return this->domain().is_complex() ? product : for_real_x(product);
  }
  MaybeColumns offered_columns() const override {
    constexpr Index sparse_share = 4;
    return {{[this](Index j, const offers::AddToRow& add) { list_column(j, add); },
             sparse_share * std::ssize(filter_->taps) <= this->domain().size()}};
  }

 private:
  void list_column(Index j, const offers::AddToRow& add) const {
    const Shape& shape = this->domain().shape;
    Offset place(shape.rank());
    bool is_inside = true;
    for (Index a = shape.rank() - 1, rest = j; a >= 0; rest /= shape[a--]) {
      place[a] = rest % shape[a];
      is_inside = is_inside && std::min(place[a], shape[a] - 1 - place[a]) >= filter_->reach[a];
    }
    if (is_inside) {
      for (const auto& [shift, value] : filter_->shifts) add(j + shift, value);
      return;
    }
    Offset row = place;
    for (const auto& [offset, value] : filter_->taps) {
      is_inside = true;
      for (Index a = 0; a < shape.rank(); ++a) {
        row[a] = place[a] + offset[a];
        is_inside = is_inside && 0 <= row[a] && row[a] < shape[a];
      }
      if (is_inside || filter_->boundary == Boundary::circular) add(flat(row, shape, true), value);
    }
  }

  std::shared_ptr<const Filter> filter_;
  std::function<void(View<const Real>, View<Real>, bool, Workspace&)> apply_;
};

}  // namespace

template <class Real>
Operator<Real> convolution(const Shape& shape, Data<Real> kernel, const Shape& kernel_shape,
                           Boundary boundary) {
  require(kernel_shape.rank() == shape.rank(),
          "kernel has shape {}, but needs as many axes as x, of shape {}", to_string(kernel_shape),
          to_string(shape));
  require(kernel.size() == kernel_shape.size(), "kernel has {} entries, which do not fill shape {}",
          kernel.size(), to_string(kernel_shape));
  require_finite(kernel, "kernel");
  return make_operator<Convolution<Real>>(
      Space{shape, kernel.field},
      std::make_shared<const Filter>(taps_of(kernel, kernel_shape, shape, boundary), kernel.field,
                                     shape, boundary));
}

ELLONE_INSTANTIATE(convolution);

}  // namespace ellone

// Forward differences of any order, along some axes or all.
#include <numbers>
#include <numeric>

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "ellone/operators/transforms.hpp"
#include "operators/axis.hpp"
#include "operators/rewrites.hpp"

namespace ellone {
namespace {

// Above it, the differences of rounded data are mostly their rounding errors.
constexpr Index highest_order = 16;

struct Stencil {
  std::vector<Index> axes;
  Index order;
  bool periodic;

  Shape range(const Shape& shape) const {
    auto lengths = shape.lengths();
    lengths.insert(lengths.begin(), std::ssize(axes));
    return lengths;
  }

  // Along an axis of length n the first differences have the singular values 2 sin(pi k / 2n), for
  // k < n, and those of a higher order are no more than their powers.
  double norm(const Shape& shape) const {
    double squares = 0;
    for (const Index a : axes) {
      const double share = periodic ? 1 : 1 - 1 / static_cast<double>(shape[a]);
      squares += std::pow(2 * std::sin(std::numbers::pi / 2 * share), 2 * order);
    }
    return std::sqrt(squares);
  }
};

template <class Real>
class Gradient final : public BuiltInMap<Real> {
 public:
  Gradient(const Space& space, const Stencil& stencil)
      : BuiltInMap<Real>(space, {stencil.range(space.shape), space.field},
                         {.norm_bound = stencil.norm(space.shape), .opaque = false}),
        stencil_(stencil),
        taps_{stencil.order % 2 == 0 ? Real{1} : Real{-1}} {
    auto lengths = space.shape.lengths();
    lengths.push_back(width(space.field));
    for (const Index a : stencil.axes) axes_.emplace_back(lengths, a);
    for (Index t = 1; t <= stencil.order; ++t)
      taps_.push_back(Real(-double{taps_.back()} * double(stencil.order - t + 1) / double(t)));
  }

  void forward(View<const Real> x, View<Real> y, Workspace& workspace) const override {
    const auto combine = kernels<Real>().combine2;
    for_tiles(workspace.threads(), x.size(), [&](Tile tile) {
      Real* plane = y.data();
      for (const Axis& axis : axes_) {
        std::fill_n(plane + tile.first, tile.count, Real{0});
        for_runs(axis, tile, 1, false, [&](Index i, Index other, Index count) {
          combine(plane + i, taps_[1], &x[other], taps_[0], &x[i], count);
        });
        for (Index t = 2; t <= stencil_.order; ++t) {
          for_runs(axis, tile, t, false, [&](Index i, Index other, Index count) {
            combine(plane + i, 1, plane + i, taps_[t], &x[other], count);
          });
        }
        plane += x.size();
      }
    });
  }

  void backward(View<const Real> y, View<Real> x, Workspace& workspace) const override {
    const auto combine = kernels<Real>().combine2;
    for_tiles(workspace.threads(), x.size(), [&](Tile tile) {
      std::fill_n(&x[tile.first], tile.count, Real{0});
      const Real* plane = y.data();
      for (const Axis& axis : axes_) {
        for (Index t = 0; t <= stencil_.order; ++t) {
          for_runs(axis, tile, t, true, [&](Index i, Index other, Index count) {
            combine(&x[i], 1, &x[i], taps_[t], plane + other, count);
          });
        }
        plane += x.size();
      }
    });
  }

  MaybeOperator<Real> complex_form() const override {
    return make_operator<Gradient>(Space{this->domain().shape, Field::complex}, stencil_);
  }
  TwinForm<Real> twin() const override {
    return make_operator<Gradient<Twin<Real>>>(this->domain(), stencil_);
  }

  // Two passes of differences cost less than the transforms of the symbol.
  MaybeOperator<Real> offered_gram() const override { return {}; }
  // The Laplacian sums 4 sin^2(pi k / n) over the axes, or for the DCT 4 sin^2(pi k / 2n).
  MaybeSymbol pulled_back(const offers::Symbol& S) const override {
    const auto& [axes, order, periodic] = stencil_;
    if (!is_scalar(S) || (order > 1 && !periodic)) return {};
    const Shape& shape = this->domain().shape;
    std::vector<double> sums(shape.size());
    for (Index a = shape.rank() - 1, inner = 1; a >= 0; inner *= shape[a--]) {
      const double step = std::numbers::pi / static_cast<double>((periodic ? 1 : 2) * shape[a]);
      const double factor = std::ranges::count(axes, a) > 0 ? S.values[0] : 0;
      for (Index k = 1; k < shape[a]; ++k) {
        const double term =
            factor * std::pow(2 * std::sin(step * static_cast<double>(k)), 2 * order);
        for (Index j = 0; j < inner; ++j) sums[k * inner + j] = sums[j] + term;
      }
    }
    return {{periodic ? offers::Basis::dft : offers::Basis::dct, std::move(sums), shape}};
  }
  MaybeColumns offered_columns() const override {
    const auto list = [this](Index j, const offers::AddToRow& add) {
      const Index parts = width(this->domain().field);
      for (Index a = 0; a < std::ssize(axes_); ++a) {
        const Index n = axes_[a].length, stride = axes_[a].inner / parts, k = j / stride % n;
        for (Index t = 0; t <= stencil_.order; ++t) {
          const Index row = stencil_.periodic ? (k - t % n + n) % n : k - t;
          if (stencil_.periodic || (0 <= row && row < n - stencil_.order))
            add(a * this->domain().size() + j + (row - k) * stride, taps_[t]);
        }
      }
    };
    return {{list, true}};
  }
  std::optional<Index> differenced_axis() const override {
    const auto is_long = [&](Index a) { return this->domain().shape[a] > 1; };
    if (stencil_.order > 1 || stencil_.periodic ||
        std::ranges::count_if(stencil_.axes, is_long) != 1)
      return {};
    return *std::ranges::find_if(stencil_.axes, is_long);
  }

 private:
  // body(first, its partner, count) for the runs of the tile that tap t reaches: the differences
  // with their entries t further along the axis or, going back, the reverse.
  template <class Body>
  void for_runs(const Axis& axis, Tile tile, Index t, bool back, const Body& body) const {
    const Index slab = axis.length * axis.inner, end = tile.first + tile.count;
    const Index reach = t % axis.length * axis.inner;
    const Index span = slab - (stencil_.periodic ? reach : stencil_.order * axis.inner);
    const auto run = [&](Index start, Index count, Index shift) {
      if (back) start += std::exchange(shift, -shift);
      const Index first = std::max(start, tile.first), last = std::min(start + count, end);
      if (first < last) body(first, first + shift, last - first);
    };
    for (Index start = tile.first / slab * slab; start < end; start += slab) {
      run(start, span, reach);
      if (stencil_.periodic) run(start + span, reach, -span);
    }
  }

  Stencil stencil_;
  std::vector<Real> taps_;  // the binomial coefficients, with their signs
  std::vector<Axis> axes_;
};

}  // namespace

template <class Real>
Operator<Real> differences(const Shape& shape, std::vector<Index> axes, Index order,
                           bool periodic) {
  require(!axes.empty(), "axes is empty");
  require(1 <= order && order <= highest_order, "order must be from 1 to {}, but is {}",
          highest_order, order);
  for (Index& a : axes) {
    require(-shape.rank() <= a && a < shape.rank(), "axis {} is out of range for shape {}", a,
            to_string(shape));
    if (a < 0) a += shape.rank();
  }
  for (const Index a : axes) require(std::ranges::count(axes, a) == 1, "axis {} is repeated", a);
  return make_operator<Gradient<Real>>(Space{shape}, Stencil{std::move(axes), order, periodic});
}

template <class Real>
Operator<Real> gradient(const Shape& shape, bool periodic) {
  std::vector<Index> axes(shape.rank());
  std::iota(axes.begin(), axes.end(), 0);
  return differences<Real>(shape, std::move(axes), 1, periodic);
}

ELLONE_INSTANTIATE(differences);
ELLONE_INSTANTIATE(gradient);

}  // namespace ellone

#include "operators/filter_bank.hpp"

#include <algorithm>

#include "core/kernels.hpp"
#include "core/parallel.hpp"

namespace ellone {
namespace {

constexpr Index most_taps = Index{2} * most_vanishing_moments;

Index wrap(Index i, Index period) {
  while (i < 0) i += period;
  while (i >= period) i -= period;
  return i;
}

// One direction of the filter bank on one array.
template <class Real, bool Analysis>
class Pass {
 public:
  using Taps = typename FilterBank<Real>::Taps;

  Pass(const std::array<Taps, 2>& taps, const Axis& axis, const Real* in, Real* out)
      : taps_(taps), axis_(axis), half_(divide_up(axis.length, 2)), in_(in), out_(out) {}

  void run(int threads) const {
    threads = threads_for(axis_.lines() * axis_.length, threads);
    if (axis_.inner > 1) {
      parallel_for(threads, axis_.outer * half_,
                   [&](Index task, int) { across_lines(task / half_, task % half_); });
    } else {
      const Index tiles = divide_up(half_, Tile::capacity);
      parallel_for(threads, axis_.outer * tiles, [&](Index task, int) {
        along_line(task / tiles, tile_at(task % tiles, half_));
      });
    }
  }

 private:
  // Where value i of a channel lies, among samples or among bands.
  Index place(bool in_samples, Index outer, Index channel, Index i) const {
    if (!in_samples) return ((2 * outer + channel) * half_ + i) * axis_.inner;
    return (outer * axis_.length + std::min(2 * i + channel, axis_.length - 1)) * axis_.inner;
  }

  // The repeated sample of an odd line, whose share is added to the last one.
  bool is_repeat(Index channel, Index i) const {
    return !Analysis && 2 * i + channel == axis_.length;
  }

  template <class Source>
  void filter(const Taps& taps, const Source& source, Real* out, Index count) const {
    std::array<const Real*, most_taps> sources;
    const Index terms = std::ssize(taps.factors);
    for (Index k = 0; k < terms; ++k) sources[k] = source(taps.channels[k], taps.shifts[k]);
    kernels<Real>().weighted_sum(out, sources.data(), taps.factors.data(), terms, count);
  }

  // Position i of all the lines that lie side by side in memory.
  void across_lines(Index outer, Index i) const {
    for (Index index = 0; index * Tile::capacity < axis_.inner; ++index) {
      const Tile tile = tile_at(index, axis_.inner);
      const auto source = [&](Index channel, Index shift) {
        return in_ + place(Analysis, outer, channel, wrap(i + shift, half_)) + tile.first;
      };
      for (Index channel = 0; channel < 2; ++channel) {
        Real* target = out_ + place(!Analysis, outer, channel, i) + tile.first;
        std::array<Real, Tile::capacity> repeat;
        const bool repeated = is_repeat(channel, i);
        filter(taps_[channel], source, repeated ? repeat.data() : target, tile.count);
        if (repeated) kernels<Real>().combine2(target, 1, target, 1, repeat.data(), tile.count);
      }
    }
  }

  // A stretch of one contiguous line, copied out with margins for the wrap-around.
  void along_line(Index outer, Tile tile) const {
    const Index margin = std::ssize(taps_[0].factors) / 2;
    std::array<std::array<Real, Tile::capacity + most_taps>, 2> inputs;
    for (Index channel = 0; channel < 2; ++channel) {
      Real* copy = inputs[channel].data() + margin;
      const Real* first = in_ + place(Analysis, outer, channel, tile.first);
      for (Index i = 0; i < tile.count - 1; ++i) copy[i] = first[Analysis ? 2 * i : i];
      const auto fetch = [&](Index i) {
        copy[i] = in_[place(Analysis, outer, channel, wrap(tile.first + i, half_))];
      };
      for (Index i = -margin; i < 0; ++i) fetch(i);
      for (Index i = tile.count - 1; i < tile.count + margin; ++i) fetch(i);
    }
    const auto source = [&](Index channel, Index shift) {
      return &inputs[channel][margin + shift];
    };

    if constexpr (Analysis) {
      for (Index band = 0; band < 2; ++band) {
        filter(taps_[band], source, out_ + place(false, outer, band, tile.first), tile.count);
      }
    } else {
      std::array<Real, Tile::capacity> even;
      std::array<Real, Tile::capacity> odd;
      filter(taps_[0], source, even.data(), tile.count);
      filter(taps_[1], source, odd.data(), tile.count);
      Real* target = out_ + place(true, outer, 0, tile.first);
      const Index pairs = tile.count - (is_repeat(1, tile.first + tile.count - 1) ? 1 : 0);
      for (Index i = 0; i < pairs; ++i) {
        target[2 * i] = even[i];
        target[2 * i + 1] = odd[i];
      }
      if (pairs < tile.count) target[2 * pairs] = even[pairs] + odd[pairs];
    }
  }

  const std::array<Taps, 2>& taps_;
  const Axis& axis_;
  Index half_;
  const Real* in_;
  Real* out_;
};

}  // namespace

template <class Real>
FilterBank<Real>::FilterBank(const WaveletFilters& filters) {
  const auto add = [](Taps& taps, double factor, Index channel, Index shift) {
    taps.factors.push_back(static_cast<Real>(factor));
    taps.channels.push_back(channel);
    taps.shifts.push_back(shift);
  };
  const Index length = std::ssize(filters.low);
  for (Index j = 0; j < length; ++j) {
    const Index offset = j + 1 - length / 2;
    const Index parity = offset & 1;
    const Index shift = (offset - parity) / 2;
    const std::array factors = {filters.low[j], filters.high[j]};
    for (Index band = 0; band < 2; ++band) {
      add(analysis_[band], factors[band], parity, shift);
      add(synthesis_[parity], factors[band], band, -shift);
    }
  }
}

template <class Real>
void FilterBank<Real>::analyse(const Axis& axis, const Real* samples, Real* bands,
                               int threads) const {
  Pass<Real, true>(analysis_, axis, samples, bands).run(threads);
}

template <class Real>
void FilterBank<Real>::synthesise(const Axis& axis, const Real* bands, Real* samples,
                                  int threads) const {
  Pass<Real, false>(synthesis_, axis, bands, samples).run(threads);
}

template class FilterBank<float>;
template class FilterBank<double>;

}  // namespace ellone

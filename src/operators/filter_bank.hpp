#pragma once

#include <array>
#include <vector>

#include "operators/axis.hpp"
#include "operators/wavelet_filters.hpp"

namespace ellone {

// One level of a periodic two-channel wavelet transform along one axis. A line of n samples, the
// last one repeated if n is odd, gives ceil(n / 2) low-pass values and then as many high-pass.
template <class Real>
class FilterBank {
 public:
  explicit FilterBank(const WaveletFilters& filters);

  // `axis` describes the array of samples.
  void analyse(const Axis& axis, const Real* samples, Real* bands, int threads) const;
  // The adjoint.
  void synthesise(const Axis& axis, const Real* bands, Real* samples, int threads) const;

  // In polyphase form, either direction maps two channels (even and odd samples, or the two bands)
  // to two: output[i] is the sum over the taps of factor * channel[i + shift].
  struct Taps {
    std::vector<Real> factors;
    std::vector<Index> channels;
    std::vector<Index> shifts;
  };

 private:
  std::array<Taps, 2> analysis_;
  std::array<Taps, 2> synthesis_;
};

}  // namespace ellone

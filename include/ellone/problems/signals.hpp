// Seeded test signals. A seed gives the same one with every compiler. Images are in C order.
#pragma once

#include <cstdint>
#include <vector>

#include "ellone/core/space.hpp"

namespace ellone::problems {

/// `nonzeros` entries at random places, each +-10^(u decibels / 20) with u uniform on [0, 1].
std::vector<double> dynamic_range_signal(Index size, Index nonzeros, double decibels,
                                         std::uint64_t seed);

/// `nonzeros` entries at random places, each normal with deviation 2 (Hale, Yin and Zhang).
std::vector<double> gaussian_spikes(Index size, Index nonzeros, std::uint64_t seed);

/// The Haar coefficients of an image, in random order: an approximately sparse signal.
std::vector<double> permuted_haar(View<const double> image, const Shape& shape, std::uint64_t seed);

/// A side by side image: the sum of `count` squares, with heights 10^(u decibels / 20).
std::vector<double> random_squares(Index side, Index count, double decibels, std::uint64_t seed);

/// The Shepp-Logan phantom, side by side, with Toft's contrasts: from 0 to 1.
std::vector<double> shepp_logan(Index side);

/// Samples at 5 GHz of a tone of amplitude 1000, Doppler pulses of amplitude 10 and
/// frequency-hopping pulses of amplitude 1 (Becker, Bobin and Candès, section 6.2).
std::vector<double> radar_pulses(Index size, std::uint64_t seed);

}  // namespace ellone::problems

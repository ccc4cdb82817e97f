#include "operators/four_step.hpp"

namespace ellone {
namespace {

// Fours last, where the kernel has a stage without twiddles. Empty if another prime divides it.
std::vector<Index> radices_of(Index height) {
  std::vector<Index> radices;
  for (const Index radix : {4, 2, 3, 5}) {
    for (; height % radix == 0; height /= radix) radices.insert(radices.begin(), radix);
  }
  return height == 1 ? radices : std::vector<Index>();
}

// Of the heights that the kernel takes and that leave an even width, the nearest in ratio to
// sqrt(length / 2).
Index choose_height(Index length) {
  const auto distance = [&](Index height) {
    return std::abs(2 * std::log(height) - std::log(length / 2));
  };
  Index best = 1;
  for (Index height = 2; height * height <= 8 * length; ++height) {
    if (length % (2 * height) != 0 || radices_of(height).empty()) continue;
    if (distance(height) < distance(best) - 1e-9) best = height;
  }
  return best;
}

// Where decimation in frequency leaves output k: its digits, reversed.
Index reversed(Index k, Index length, const std::vector<Index>& radices) {
  Index position = 0;
  for (const Index radix : radices) {
    position += k % radix * (length /= radix);
    k /= radix;
  }
  return position;
}

}  // namespace

template <class Real>
FourStep<Real>::FourStep(Index length)
    : height_(choose_height(length)),
      width_(length / height_),
      row_stride_(Fft<Real>::padded(width_)),
      row_fft_(width_),
      radices_(radices_of(height_)),
      offsets_(2 * fft_columns * height_) {
  for (Index k = 0; k < height_; ++k) {
    roots_.emplace_back(root_of_unity(k, height_));
    positions_.push_back(reversed(k, height_, radices_));
    for (Index c = 0; c < fft_columns; ++c) {
      const Complex root(root_of_unity(c * k, length));
      offsets_[2 * fft_columns * k + c] = root.real();
      offsets_[2 * fft_columns * k + fft_columns + c] = root.imag();
    }
  }
  bases_.reserve(2 * height_ * divide_up(width_ / 2, fft_columns));
  for (Index first = 0; first < width_ / 2; first += fft_columns) {
    for (Index side = 0; side < 2; ++side) {
      const Index column = first_column({first, std::min(fft_columns, width_ / 2 - first)}, side);
      for (Index k = 0; k < height_; ++k) bases_.emplace_back(root_of_unity(column * k, length));
    }
  }
}

template <class Real>
ColumnFft<Real> FourStep<Real>::plan() const {
  return {height_, radices_.data(), roots_.data(), positions_.data(), offsets_.data()};
}

// The kernel takes whole blocks only, so a narrower one goes by way of a spare.
template <class Real>
void FourStep<Real>::transform_columns(const Block& block, Complex* grid) const {
  const bool whole = block.count == fft_columns;
  Complex* spare = samples(block, 2);
  for (Index side = 0; side < 2; ++side) {
    Complex* corner = grid + first_column(block, side);
    kernels<Real>().columns_forward(
        plan(), reinterpret_cast<Real*>(samples(block, side)), bases(block, side),
        reinterpret_cast<Real*>(whole ? corner : spare), 2 * (whole ? row_stride_ : fft_columns));
    for (Index k = 0; k < height_ && !whole; ++k)
      std::copy_n(spare + k * fft_columns, block.count, corner + k * row_stride_);
  }
}

template <class Real>
void FourStep<Real>::untransform_columns(const Block& block, const Complex* grid) const {
  const bool whole = block.count == fft_columns;
  Complex* spare = samples(block, 2);
  for (Index side = 0; side < 2; ++side) {
    const Complex* corner = grid + first_column(block, side);
    for (Index k = 0; k < height_ && !whole; ++k)
      std::copy_n(corner + k * row_stride_, block.count, spare + k * fft_columns);
    kernels<Real>().columns_backward(plan(), reinterpret_cast<Real*>(samples(block, side)),
                                     bases(block, side),
                                     reinterpret_cast<const Real*>(whole ? corner : spare),
                                     2 * (whole ? row_stride_ : fft_columns));
  }
}

template class FourStep<float>;
template class FourStep<double>;

}  // namespace ellone

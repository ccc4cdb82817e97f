#include "operators/four_step.hpp"

namespace ellone {
namespace {

// The even divisor nearest, in ratio, to sqrt(2 length).
Index choose_width(Index length) {
  const auto distance = [&](Index width) {
    return std::abs(2 * std::log(width) - std::log(2 * length));
  };
  Index best = 2;
  for (Index divisor = 1; divisor * divisor <= length; ++divisor) {
    if (length % divisor != 0) continue;
    for (const Index width : {divisor, length / divisor}) {
      if (width % 2 == 0 && distance(width) < distance(best) - 1e-9) best = width;
    }
  }
  return best;
}

}  // namespace

template <class Real>
FourStep<Real>::FourStep(Index length)
    : width_(choose_width(length)),
      height_(length / width_),
      row_stride_(Fft<Real>::padded(width_)),
      column_stride_(Fft<Real>::padded(height_)),
      row_fft_(width_),
      column_fft_(height_) {
  block_twiddles_.reserve(4 * height_ * divide_up(width_ / 2, block_width));
  for (Index first = 0; first < width_ / 2; first += block_width) {
    const Index count = std::min(block_width, width_ / 2 - first);
    for (Index side = 0; side < 2; ++side) {
      append_twiddles(first_column(first, count, side), block_twiddles_);
    }
  }
  for (Index c = 0; c < std::min(block_width, width_ / 2); ++c) {
    append_twiddles(c, offset_twiddles_);
  }
}

template <class Real>
void FourStep<Real>::append_twiddles(Index column, std::vector<Real>& table) const {
  const Index first = std::ssize(table);
  table.resize(first + 2 * height_);
  for (Index k1 = 0; k1 < height_; ++k1) {
    const auto root = root_of_unity(column * k1, height_ * width_);
    table[first + k1] = static_cast<Real>(root.real());
    table[first + height_ + k1] = static_cast<Real>(root.imag());
  }
}

template <class Real>
void FourStep<Real>::twiddle(const Block& block, Index side, Index c, bool conjugate) const {
  kernels<Real>().twiddle(reinterpret_cast<Real*>(block.spectra + c * column_stride_),
                          &block_twiddles_[(2 * (block.first / block_width) + side) * 2 * height_],
                          &offset_twiddles_[c * 2 * height_], conjugate, height_);
}

template <class Real>
void FourStep<Real>::transform_columns(const Block& block, Complex* grid) const {
  const Index stride = column_stride_;
  for (Index side = 0; side < 2; ++side) {
    for (Index c = 0; c < block.count; ++c) {
      column_fft_.forward(block.samples + (side * block_width + c) * stride,
                          block.spectra + c * stride);
      twiddle(block, side, c, false);
    }
    Complex* row = grid + first_column(block.first, block.count, side);
    for (Index k1 = 0; k1 < height_; ++k1, row += row_stride_) {
      if (k1 + lookahead < height_) prefetch(row + lookahead * row_stride_, block.count);
      for (Index c = 0; c < block.count; ++c) row[c] = block.spectra[c * stride + k1];
    }
  }
}

template <class Real>
void FourStep<Real>::untransform_columns(const Block& block, const Complex* grid) const {
  const Index stride = column_stride_;
  for (Index side = 0; side < 2; ++side) {
    const Complex* row = grid + first_column(block.first, block.count, side);
    for (Index k1 = 0; k1 < height_; ++k1, row += row_stride_) {
      if (k1 + lookahead < height_) prefetch(row + lookahead * row_stride_, block.count);
      for (Index c = 0; c < block.count; ++c) block.spectra[c * stride + k1] = row[c];
    }
    for (Index c = 0; c < block.count; ++c) {
      twiddle(block, side, c, true);
      column_fft_.backward(block.spectra + c * stride,
                           block.samples + (side * block_width + c) * stride);
    }
  }
}

template class FourStep<float>;
template class FourStep<double>;

}  // namespace ellone

// A long FFT from short ones (Bailey's four-step method). FFTW's estimated plans are as good as
// measured ones only for lines that fit in cache, and the short lines spread over threads.
//
// With length = height * width, sample j = j1 * width + j2 sits in column j2, and frequency
// k = k1 + height * k2 comes out of row k1. The caller's code loads the samples and reads the
// spectrum, so permutations and row selection cost no pass of their own. Sample j comes with its
// mirror length - 1 - j, and row k1 with its mirror height - k1, as the real FFT needs them.
#pragma once

#include <vector>

#include "core/kernels.hpp"
#include "ellone/core/workspace.hpp"
#include "operators/fft.hpp"

namespace ellone {

template <class Real>
class FourStep {
 public:
  using Complex = std::complex<Real>;

  explicit FourStep(Index length);  // which must be even

  Index height() const { return height_; }
  Index width() const { return width_; }

  // load(j, z[j], z[length - 1 - j]) sets two samples, for each j < length / 2, and
  // load.prefetch(j, count) announces a run of them.
  // read(k1, row, mirror row) gets the spectrum, for each k1.
  template <class Load, class Read>
  void forward(Workspace& workspace, const Load& load, const Read& read) const {
    const auto grid = workspace.borrow<Complex>(height_ * row_stride_);
    for_column_blocks(workspace, [&](const Block& block) {
      for_mirrored_samples(block, load);
      transform_columns(block, grid.data());
    });
    for_row_pairs(workspace, [&](Index k1, Index mirror, Complex* row, Complex* mirror_row) {
      row_fft_.forward(&grid[k1 * row_stride_], row);
      if (mirror == k1) return read(k1, row, row);
      row_fft_.forward(&grid[mirror * row_stride_], mirror_row);
      read(k1, row, mirror_row);
      read(mirror, mirror_row, row);
    });
  }

  // The adjoint: write(k1, row, mirror row) adds to a spectrum of zeros; store takes the samples.
  template <class Write, class Store>
  void backward(Workspace& workspace, const Write& write, const Store& store) const {
    const auto grid = workspace.borrow<Complex>(height_ * row_stride_);
    for_row_pairs(workspace, [&](Index k1, Index mirror, Complex* row, Complex* mirror_row) {
      std::fill_n(row, width_, Complex{});
      if (mirror == k1) {
        write(k1, row, row);
      } else {
        std::fill_n(mirror_row, width_, Complex{});
        write(k1, row, mirror_row);
        write(mirror, mirror_row, row);
        row_fft_.backward(mirror_row, &grid[mirror * row_stride_]);
      }
      row_fft_.backward(row, &grid[k1 * row_stride_]);
    });
    for_column_blocks(workspace, [&](const Block& block) {
      untransform_columns(block, grid.data());
      for_mirrored_samples(block, store);
    });
  }

 private:
  static constexpr Index block_width = 8;
  // A block touches a few cache lines in each row, which the hardware does not foresee.
  static constexpr Index lookahead = 8;

  // Columns first to first + count and their mirrors, copied out so that each is contiguous.
  struct Block {
    Index first;
    Index count;
    Complex* samples;  // block_width lines for the left side, then as many for the right
    Complex* spectra;  // block_width lines, for one side at a time
  };

  template <class Body>
  void for_column_blocks(Workspace& workspace, const Body& body) const {
    const Index blocks = divide_up(width_ / 2, block_width);
    const int threads = threads_for(2 * height_ * width_, workspace.threads());
    const Index side = block_width * column_stride_;
    const auto scratch = workspace.borrow<Complex>(threads * 3 * side);
    parallel_for(threads, blocks, [&](Index index, int thread) {
      const Index first = index * block_width;
      Complex* own = &scratch[thread * 3 * side];
      body(Block{first, std::min(block_width, width_ / 2 - first), own, own + 2 * side});
    });
  }

  template <class Body>
  void for_row_pairs(Workspace& workspace, const Body& body) const {
    const int threads = threads_for(2 * height_ * width_, workspace.threads());
    const auto scratch = workspace.borrow<Complex>(threads * 2 * row_stride_);
    parallel_for(threads, height_ / 2 + 1, [&](Index k1, int thread) {
      Complex* own = &scratch[thread * 2 * row_stride_];
      body(k1, (height_ - k1) % height_, own, own + row_stride_);
    });
  }

  template <class Visit>
  void for_mirrored_samples(const Block& block, const Visit& visit) const {
    const Index stride = column_stride_;
    const Index count = block.count;
    const Index last = height_ * width_ - 1;
    for (Index j1 = 0; j1 < height_; ++j1) {
      Complex* left = block.samples + j1;
      Complex* right = block.samples + (block_width + count - 1) * stride + (height_ - 1 - j1);
      const Index j = j1 * width_ + block.first;
      const Index ahead = std::min(j + lookahead * width_, last - count + 1);
      visit.prefetch(2 * ahead < last ? ahead : last - ahead - count + 1, count);
      if (2 * j < last) {
        for (Index c = 0; c < count; ++c) visit(j + c, left[c * stride], right[-c * stride]);
      } else {
        for (Index c = 0; c < count; ++c) visit(last - j - c, right[-c * stride], left[c * stride]);
      }
    }
  }

  Index first_column(Index first, Index count, Index side) const {
    return side == 0 ? first : width_ - first - count;
  }
  void transform_columns(const Block& block, Complex* grid) const;
  void untransform_columns(const Block& block, const Complex* grid) const;
  void twiddle(const Block& block, Index side, Index c, bool conjugate) const;
  void append_twiddles(Index column, std::vector<Real>& table) const;

  Index width_;
  Index height_;
  Index row_stride_;
  Index column_stride_;
  Fft<Real> row_fft_;
  Fft<Real> column_fft_;
  // The twiddles of a column are those of its block's first column times those of its offset.
  std::vector<Real> block_twiddles_;
  std::vector<Real> offset_twiddles_;
};

}  // namespace ellone

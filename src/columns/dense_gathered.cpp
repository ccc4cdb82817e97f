#include <numeric>

#include "columns/gathered.hpp"
#include "core/lapack.hpp"
#include "operators/lines.hpp"

namespace ellone {
namespace {

// Four lines of this length stay in the first-level cache, and a band of them in the second.
constexpr Index panel_rows = 512;
constexpr Index band_lines = 48;
constexpr double small_copy = 0x1p24;

// out[(i - first) stride + j] += <line i, line j>, for j in every `step`-th four from `start` on.
void add_products(const std::vector<const double*>& lines, Tile rows, Index first, Index start,
                  Index step, double* out, Index stride) {
  const auto dot_twelve = kernels<double>().dot_twelve;
  const Index count = std::ssize(lines);
  const auto line = [&](Index k) { return lines[k]; };
  std::array<double, 12> sums;
  for (Index band = first; band < count; band += band_lines) {
    const Index end = std::min(count, band + band_lines);
    for (Index j = 4 * start; j < end; j += 4 * step) {
      const auto four = lines_from<4>(line, j, count, rows.first);
      for (Index i = band + std::max<Index>(0, j - band) / 3 * 3; i < end; i += 3) {
        dot_twelve(four.data(), lines_from<3>(line, i, count, rows.first).data(), rows.count,
                   sums.data());
        for (Index t = 0; t < std::min<Index>(3, end - i); ++t) {
          for (Index k = 0; k < std::min<Index>(4, count - j); ++k)
            out[(i + t - first) * stride + j + k] += sums[4 * t + k];
        }
      }
    }
  }
}

// The same by BLAS, for `count` lines that lie `spacing` apart, in blocks of `size`.
void add_products_by_blas(const double* lines, int spacing, int count, int rows, int first,
                          int size, Index start, Index step, double* out, int stride) {
  const double one = 1;
  const auto line = [&](Index k) { return lines + k * spacing; };
  const auto place = [&](Index i, Index j) { return out + (i - first) * stride + j; };
  for (int j = 0, block = 0, width = 0; j < count; j += width, ++block) {
    width = std::min(size, (j < first ? first : count) - j);
    if (block % step != start) continue;
    if (j >= first)
      dsyrk_("U", "T", &width, &rows, &one, line(j), &spacing, &one, place(j, j), &stride, 1, 1);
    const int below = std::max(first, j + width), height = count - below;
    if (height == 0) continue;
    dgemm_("T", "N", &width, &height, &rows, &one, line(j), &spacing, line(below), &spacing, &one,
           place(below, j), &stride, 1, 1);
  }
}

// The distance from each line to the next, if that is always the same and suits BLAS; or 0.
Index even_spacing(const std::vector<const double*>& lines) {
  const auto address = [&](std::size_t k) { return reinterpret_cast<std::intptr_t>(lines[k]); };
  if (lines.size() < 2) return 0;
  const Index bytes = address(1) - address(0);
  for (std::size_t k = 2; k < lines.size(); ++k) {
    if (address(k) - address(k - 1) != bytes) return 0;
  }
  return bytes > 0 && bytes < Index{1} << 33 ? bytes / 8 : 0;
}

}  // namespace

void Gathered::keep_columns(Listed places) {
  const Index parts = design_.parts();
  for (Index k = 0; k < places.size(); k += parts)
    columns_[k / parts] = columns_[places[k] / parts];
  columns_.resize(places.size() / parts);
}

DenseGathered::DenseGathered(const Design& design)
    : Gathered(design),
      is_in_place_((design.stored().layout().is_remote || design.stored().in_place(0)) &&
                   !design.rows() && design.parts() == 1),
      is_streamed_(!is_in_place_ && design.length() >= 8 * design.columns() &&
                   design.stored().layout().bytes > small_copy) {}

void DenseGathered::append(Listed columns) {
  design_.stored().fetch(columns);
  columns_.insert(columns_.end(), columns.begin(), columns.end());
  if (is_in_place_) {
    for (const Index j : columns) lines_.push_back(design_.stored().in_place(j));
    return;
  }
  const double bytes = 8.0 * size() * design_.length();
  if (!is_held_ && bytes > std::max(small_copy, design_.stored().layout().bytes / 2)) {
    is_streamed_ = true;
    lines_.clear();
    spare_.clear();
    copies_.clear();
  }
  if (!is_streamed_) copy_out(columns);
}

void DenseGathered::hold() {
  is_held_ = true;
  if (std::exchange(is_streamed_, false)) copy_out(columns_);
}

void DenseGathered::copy_out(Listed columns) {
  const Index parts = design_.parts();
  const Index count = columns.size() * parts;
  const Index stride = 8 * divide_up(design_.length(), 8);
  if (std::ssize(spare_) < count) {
    const Index more = std::max(count - std::ssize(spare_), size() / 4);
    double* memory = copies_.emplace_back(more * stride).data();
    for (Index k = more; k > 0; --k) spare_.push_back(memory + (k - 1) * stride);
  }
  const std::vector<double*> out(spare_.rbegin(), spare_.rbegin() + count);
  spare_.resize(spare_.size() - count);
  constexpr Index per_task = 16;
  parallel_for(threads_for(count * stride, design_.threads()), divide_up(columns.size(), per_task),
               [&](Index task, int) {
                 const Index first = task * per_task;
                 fill(columns.part(first, std::min(per_task, columns.size() - first)), 0,
                      design_.length(), &out[first * parts]);
               });
  lines_.insert(lines_.end(), out.begin(), out.end());
}

void DenseGathered::fill(Listed columns, Index top, Index count, double* const* out) const {
  const Index parts = design_.parts();
  std::vector<Index> rows(count);
  std::iota(rows.begin(), rows.end(), top);
  std::vector<double*> own(columns.size());
  for (Index k = 0; k < columns.size(); ++k) own[k] = out[k * parts];
  design_.stored().copy(columns, rows, own.data());

  std::vector<double> scales(design_.rows() ? count : 0);
  for (Index i = 0; i < std::ssize(scales); ++i) scales[i] = design_.row_scale(top + i);
  for (Index k = 0; k < columns.size(); ++k) {
    double* line = own[k];
    const double mean = design_.mean(columns[k]);
    for (Index i = 0; i < std::ssize(scales); ++i) line[i] = scales[i] * (line[i] - mean);
    for (Index i = 0; i < count && parts == 2; i += 2) {
      out[2 * k + 1][i] = -line[i + 1];
      out[2 * k + 1][i + 1] = line[i];
    }
  }
}

void DenseGathered::keep(Listed places) {
  keep_columns(places);
  Index kept = 0;
  for (Index i = 0; i < std::ssize(lines_); ++i) {
    if (kept < places.size() && places[kept] == i) {
      lines_[kept++] = lines_[i];
    } else if (!is_in_place_) {
      spare_.push_back(const_cast<double*>(lines_[i]));  // one of our copies
    }
  }
  lines_.resize(kept);
}

// Long columns are cut into parts of rows, which threads sum apart. With short ones, the threads
// share each panel. Processes share each panel too.
void DenseGathered::multiply(Index first, double* gram, Index stride, Budget& budget) const {
  const Index count = size();
  const Index added = count - first;
  const Index panels = divide_up(design_.length(), panel_rows);
  const Index parts = design_.length() >= 64 * count ? std::min<Index>(panels, 16) : 1;
  const int threads = threads_for(added * count * design_.length() / 32, design_.threads());
  const int sharing = parts == 1 ? threads : 1;
  const auto process = design_.stored().own_part_and_parts();
  std::vector<double> sums(parts == 1 ? 0 : parts * added * count);
  for (Index i = first; i < count; ++i) std::fill_n(gram + i * stride, count, 0.0);

  constexpr Index panel_stride = panel_rows + 8;  // a power of two would crowd the cache's sets
  // BLAS is faster, but wants evenly spaced lines. Packing them so pays if each is used often.
  const bool by_blas = added >= 80;
  const Index spacing = is_in_place_ ? even_spacing(lines_) : 0;
  const bool packs = is_streamed_ || (by_blas && spacing == 0);
  const SerialScope serial;
  Buffer<double> packed(packs ? threads / sharing * count * panel_stride : 0);
  const auto add_panel = [&](Index panel, int thread, double* out, Index out_stride) {
    Tile rows = {panel * panel_rows, std::min(panel_rows, design_.length() - panel * panel_rows)};
    std::vector<const double*> copied;
    if (packs) {
      std::vector<double*> places(count);
      for (Index k = 0; k < count; ++k) places[k] = &packed[(thread * count + k) * panel_stride];
      const Index top = std::exchange(rows.first, 0);
      if (is_streamed_) fill(columns_, top, rows.count, places.data());
      parallel_for(sharing, is_streamed_ ? 0 : count,
                   [&](Index k, int) { std::copy_n(lines_[k] + top, rows.count, places[k]); });
      copied.assign(places.begin(), places.end());
    }
    const auto& lines = packs ? copied : lines_;
    parallel_for(sharing, sharing, [&](Index k, int) {
      const Index start = process.first + k * process.second, step = sharing * process.second;
      if (!by_blas) return add_products(lines, rows, first, start, step, out, out_stride);
      add_products_by_blas(lines[0] + rows.first, packs ? panel_stride : spacing, count, rows.count,
                           first, parts == 1 ? 96 : count, start, step, out, out_stride);
    });
  };
  // Each round is short, so that limits are heeded.
  const Index per_part = divide_up(panels, parts);
  const Index per_round = 1 + (Index{1} << 30) / (parts * panel_rows * added * count);
  for (Index done = 0; done < per_part; done += per_round) {
    parallel_for(threads / sharing, parts, [&](Index part, int thread) {
      const Index begin = part * panels / parts + done;
      for (Index p = begin; p < std::min(begin + per_round, (part + 1) * panels / parts); ++p) {
        parts == 1 ? add_panel(p, thread, gram + first * stride, stride)
                   : add_panel(p, thread, &sums[part * added * count], count);
      }
    });
    budget.check();
  }

  const double factor = design_.factor() * design_.factor();
  for (Index i = first; i < count; ++i) {
    double* row = gram + i * stride;
    for (Index part = 0; part < parts && parts > 1; ++part)
      kernels_.combine2(row, 1, row, 1, &sums[(part * added + i - first) * count], i + 1);
    kernels_.scale(row, factor, row, i + 1);
  }
  if (process.second == 1) return;
  std::vector<double> triangle;
  for (Index i = first; i < count; ++i)
    triangle.insert(triangle.end(), gram + i * stride, gram + i * stride + i + 1);
  design_.stored().add_up(triangle);
  for (Index i = first, at = 0; i < count; at += ++i)
    std::copy_n(&triangle[at], i + 1, gram + i * stride);
}

void DenseGathered::subtract(const double* x, View<double> y) const {
  if (is_streamed_) return Gathered::subtract(x, y);
  std::vector<double> scaled(size() * design_.tasks());
  kernels_.scale(scaled.data(), design_.factor(), x, std::ssize(scaled));
  subtract_lines<double>([this](Index k) { return lines_[k]; }, size(), design_.length(),
                         scaled.data(), design_.tasks(), y.data(), design_.threads());
}

double DenseGathered::anchor(const double* r, double* carried) const {
  std::copy_n(r, design_.length(), carried);
  return 0;
}

}  // namespace ellone

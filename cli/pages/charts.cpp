#include "pages/charts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "files/formats.hpp"

namespace ellone::cli {
namespace {

constexpr std::array palette = {"#1f6fb2", "#d9630b", "#2e8b57", "#b8336a", "#7a5cc0",
                                "#8c6d31", "#17a2b8", "#6b6b6b", "#a3a300", "#000000"};

// From numbers to the pixels between `from` and `to`.
class Scale {
 public:
  Scale(const Axis& axis, double from, double to) : axis_(axis), from_(from), to_(to) {}

  double measure(double value) const { return axis_.is_logarithmic ? std::log10(value) : value; }
  bool shows(double value) const { return std::abs(measure(value)) < 1e300; }
  bool is_empty() const { return low_ > high_; }
  void include(double value) {
    if (!shows(value)) return;
    low_ = std::min(low_, measure(value));
    high_ = std::max(high_, measure(value));
  }
  void add_margins() {
    const double span = std::max(high_ - low_, 1e-6 * std::abs(high_));
    const double margin = high_ > low_ ? 0.04 * span : std::max(0.5, 0.1 * std::abs(high_));
    low_ -= margin;
    high_ += margin;
  }
  double operator()(double value) const {
    return from_ + (to_ - from_) * (measure(value) - low_) / (high_ - low_);
  }

  std::vector<double> ticks() const {
    const bool by_decades = axis_.is_logarithmic && high_ - low_ > 2;
    const double low = axis_.is_logarithmic && !by_decades ? std::pow(10, low_) : low_;
    const double high = axis_.is_logarithmic && !by_decades ? std::pow(10, high_) : high_;
    std::vector<double> ticks;
    if (axis_.is_logarithmic && !by_decades && high > 10 * low) {
      for (int k = 0; k < 9; ++k) {
        const double tick =
            std::array{1, 2, 5}[k % 3] * std::pow(10, static_cast<int>(std::floor(low_)) + k / 3);
        if (low <= tick && tick <= high) ticks.push_back(tick);
      }
      return ticks;
    }
    double step = std::pow(10, std::floor(std::log10((high - low) / 7)));
    step *= (high - low) / step < 14 ? 2 : (high - low) / step < 35 ? 5 : 10;
    if (by_decades) step = std::ceil(step);
    for (int k = 0; k < 10; ++k) {
      const double tick = (std::ceil(low / step) + k) * step + 0.0;
      if (tick <= high) ticks.push_back(by_decades ? std::pow(10, tick) : tick);
    }
    return ticks;
  }

 private:
  const Axis& axis_;
  double from_, to_;
  double low_ = HUGE_VAL, high_ = -HUGE_VAL;
};

std::string tick_text(double value) {
  const bool is_count = std::abs(value) < 1e8 && value == std::floor(value);
  if (std::abs(value) >= 1e6 && std::stod(fmt::format("{:.3g}", value)) == value)
    return fmt::format("{:.3g}", value);
  return is_count ? fmt::format("{:.0f}", value) : fmt::format("{:.5g}", value);
}

// The points in one column of pixels, by their place in a series.
struct PixelColumn {
  std::size_t first, lowest, highest, last;
};

std::vector<PixelColumn> pixel_columns(const Series& series, const Scale& x, const Scale& y) {
  std::vector<PixelColumn> columns;
  for (std::size_t i = 0; i < series.x.size(); ++i) {
    if (!x.shows(series.x[i]) || !y.shows(series.y[i])) continue;
    if (columns.empty() ||
        std::lround(x(series.x[i])) != std::lround(x(series.x[columns.back().first])))
      columns.push_back({i, i, i, i});
    PixelColumn& column = columns.back();
    if (series.y[i] < series.y[column.lowest]) column.lowest = i;
    if (series.y[i] > series.y[column.highest]) column.highest = i;
    column.last = i;
  }
  return columns;
}

std::string trace_path(const Series& series, const Scale& x, const Scale& y) {
  std::string path;
  for (const auto [first, lowest, highest, last] : pixel_columns(series, x, y)) {
    for (const std::size_t i : std::set{first, lowest, highest, last})
      path +=
          fmt::format("{}{:.1f} {:.1f}", path.empty() ? 'M' : 'L', x(series.x[i]), y(series.y[i]));
  }
  return path;
}

// A column with many points is a bar between its extremes.
std::string cloud_path(const Series& series, const Scale& x, const Scale& y) {
  constexpr std::size_t most_dots = 8;
  std::string path;
  for (const auto [first, lowest, highest, last] : pixel_columns(series, x, y)) {
    const auto add = [&](std::size_t from, std::size_t to) {
      path += fmt::format("M{:.1f} {:.1f}V{:.1f}", x(series.x[from]), y(series.y[from]),
                          y(series.y[to]));
    };
    if (last - first >= most_dots) add(lowest, highest);
    for (std::size_t i = first; i <= last && last - first < most_dots; ++i) {
      if (y.shows(series.y[i])) add(i, i);
    }
  }
  return path;
}

// Stems in one column of pixels become one, and a line skips the points that move it by less than
// one.
std::string path_of(const Series& series, const Scale& x, const Scale& y) {
  using Style = Series::Style;
  if (series.style == Style::trace) return trace_path(series, x, y);
  if (series.style == Style::cloud) return cloud_path(series, x, y);
  std::string path;
  std::map<long, std::pair<double, double>> stems;
  double last_x = -1, last_y = -1;
  const std::size_t count = series.x.size();
  const std::size_t stride = series.style == Style::stems ? 1 : 1 + count / 2000;
  for (std::size_t i = count == 0 ? 0 : (count - 1) % stride; i < count; i += stride) {
    if (!x.shows(series.x[i]) || !y.shows(series.y[i])) continue;
    const double u = x(series.x[i]), v = y(series.y[i]);
    if (series.style == Style::stems) {
      auto& [top, bottom] = stems.try_emplace(std::lround(u), y(0), y(0)).first->second;
      top = std::min(top, v);
      bottom = std::max(bottom, v);
    } else if (std::abs(u - last_x) + std::abs(v - last_y) >= 1) {
      if (path.empty() || series.style == Style::dots) path += fmt::format("M{:.1f} {:.1f}", u, v);
      path += fmt::format("L{:.1f} {:.1f}", last_x = u, last_y = v);
    }
  }
  for (const auto& [u, ends] : stems)
    path += fmt::format("M{} {:.1f}V{:.1f}", u, ends.first, ends.second);
  return path;
}

std::string base64(std::string_view bytes) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); i += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - i);
    unsigned bits = 0;
    for (std::size_t k = 0; k < count; ++k)
      bits |= static_cast<unsigned char>(bytes[i + k]) << (16 - 8 * k);
    for (std::size_t k = 0; k < 4; ++k)
      text += k <= count ? digits[bits >> (18 - 6 * k) & 63] : '=';
  }
  return text;
}

double brightness(const Array& image, Index i) {
  return image.values.field == Field::real ? image.values.reals[i]
                                           : std::abs(entry_at(image.values, i));
}

}  // namespace

std::string escaped(std::string_view text) {
  std::string html;
  for (const char c : as_utf8(text)) {
    const bool is_special = std::string_view("<>&\"'").find(c) != std::string::npos;
    html += is_special ? fmt::format("&#{};", int{c}) : std::string(1, c);
  }
  return html;
}

std::string chart(const Axis& x_axis, const Axis& y_axis, const std::vector<Series>& series,
                  bool is_wide) {
  constexpr int left = 76, top = 8, bottom = 254;
  const int right = is_wide ? 950 : 460;
  Scale x(x_axis, left, right), y(y_axis, bottom, top);
  for (const Series& one : series) {
    for (std::size_t i = 0; i < one.x.size(); ++i) {
      if (x.shows(one.x[i]) && y.shows(one.y[i])) x.include(one.x[i]), y.include(one.y[i]);
    }
    if (one.style == Series::Style::stems) y.include(0);
  }
  if (x.is_empty() || y.is_empty()) return "";
  x.add_margins();
  y.add_margins();

  std::string svg =
      fmt::format(R"(<svg viewBox="0 0 {} 296" role="img" aria-label="{} against {}">)", right + 20,
                  escaped(y_axis.label), escaped(x_axis.label));
  std::vector<Axis::Tick> x_ticks = x_axis.ticks;
  if (x_ticks.empty()) {
    for (const double tick : x.ticks()) x_ticks.push_back({tick, tick_text(tick)});
  }
  for (const auto& [tick, text] : x_ticks) {
    svg += fmt::format(
        R"(<path class="grid" d="M{0:.1f} {1}V{2}"/><text x="{0:.1f}" y="270">{3}</text>)", x(tick),
        top, bottom, escaped(text));
  }
  for (const double tick : y.ticks()) {
    svg += fmt::format(
        R"(<path class="grid" d="M{1} {0:.1f}H{2}"/><text class="end" x="70" y="{0:.1f}" dy="4">{3}</text>)",
        y(tick), left, right, tick_text(tick));
  }
  svg += fmt::format(
      R"svg(<text x="{}" y="290">{}</text><text transform="translate(12 131)rotate(-90)">{}</text>)svg",
      (left + right) / 2, escaped(x_axis.label), escaped(y_axis.label));
  std::string legend;
  for (std::size_t k = 0; k < series.size(); ++k) {
    const char* colour = palette[k % palette.size()];
    const char* style =
        std::array{
            "line", "line dashes", "line", "line dots", "line", "line cloud"}[static_cast<int>(
            series[k].style)];
    svg += fmt::format(R"(<path class="{}" stroke="{}" d="{}"/>)", style, colour,
                       path_of(series[k], x, y));
    if (series[k].name.empty()) continue;
    legend += fmt::format(R"(<span><b style="color:{}">{}</b> {}</span> )", colour,
                          series[k].style == Series::Style::dashes ? "┅" : "●",
                          escaped(series[k].name.substr(0, 80)));
  }
  return svg + "</svg>" + (legend.empty() ? "" : "<p class=\"legend\">" + legend + "</p>");
}

std::string bars(const std::vector<std::string>& names, const std::vector<double>& values) {
  std::vector<std::size_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](std::size_t i) { return values[i] == 0; });
  std::ranges::stable_sort(order, std::greater(),
                           [&](std::size_t i) { return std::abs(values[i]); });
  order.resize(std::min<std::size_t>(order.size(), 40));
  std::string html = "<table class=\"bars\">";
  for (const std::size_t i : order) {
    const double share = 50 * values[i] / std::abs(values[order.front()]);
    html += fmt::format(
        R"(<tr><th>{}<td>{:.6g}<td><div style="margin-left:{:.1f}%;width:{:.1f}%;background:{}"></div>)",
        escaped(names[i].substr(0, 200)), values[i], 50 + std::min(share, 0.0), std::abs(share),
        palette[share < 0 ? 1 : 0]);
  }
  return html + "</table>";
}

std::string picture(const Array& image, const Array& scale) {
  const Shape plane = without_ones(plane_of(image));
  const Index width = plane[plane.rank() - 1],
              height = plane.rank() > 1 ? plane[plane.rank() - 2] : 1;
  const Index first = plane.size() / (width * height) / 2 * width * height;
  const Index channels = channels_of(image), colours = channels < 3 ? 1 : 3;
  double black = HUGE_VAL, white = -HUGE_VAL;
  for (Index i = 0; i < scale.values.size(); ++i) {
    black = std::min(black, brightness(scale, i));
    white = std::max(white, brightness(scale, i));
  }
  // Each pixel is the mean of a block's known entries.
  const Index most = colours == 1 ? 512 : 384;
  const Index tall = (height + most - 1) / most, wide = (width + most - 1) / most;
  const Index block = std::max(tall, wide) < std::min(height, width) ? std::max(tall, wide) : 0;
  const Index down = block > 0 ? block : tall, across = block > 0 ? block : wide;
  Array small =
      blank_picture((height + down - 1) / down, (width + across - 1) / across, colours, false, 8);
  std::vector<double> counts(small.shape.size());
  for (Index k = 0; k < height * width * colours; ++k) {
    const Index pixel = k / colours;
    const double value = brightness(image, (first + pixel) * channels + k % colours);
    if (std::isnan(value)) continue;
    const Index place =
        (pixel / width / down * small.shape[1] + pixel % width / across) * colours + k % colours;
    small.values.reals[place] += white > black ? (value - black) / (white - black) : 0.5;
    ++counts[place];
  }
  for (Index k = 0; k < small.shape.size(); ++k) {
    double& value = small.values.reals[k];
    value = counts[k] > 0 ? std::round(255 * std::clamp(value / counts[k], 0.0, 1.0)) : 0;
  }
  return fmt::format(R"(<img alt="an array of shape {}" src="data:image/png;base64,{}">)",
                     to_string(image.shape), base64(encode_png(small)));
}

}  // namespace ellone::cli

// Charts as SVG and pictures as inline PNG. However many the numbers, each has a bounded size.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "files/array.hpp"

namespace ellone::cli {

// As text in HTML, from any encoding that a table may have.
std::string escaped(std::string_view text);

struct Series {
  // A trace is a line and a cloud is points, both in the order of x. Each keeps the extremes in
  // every column of pixels.
  enum class Style { line, dashes, stems, dots, trace, cloud };

  std::string name;  // for the legend, if any
  std::vector<double> x, y;
  Style style = Style::line;
};

struct Axis {
  struct Tick {
    double value;
    std::string text;
  };

  std::string label;
  bool is_logarithmic = false;
  std::vector<Tick> ticks = {};  // of a horizontal axis, in place of round numbers
};

// Points that an axis cannot show are left out. Empty if that is all of them.
std::string chart(const Axis& x, const Axis& y, const std::vector<Series>& series,
                  bool is_wide = false);
// The largest entries, with their names.
std::string bars(const std::vector<std::string>& names, const std::vector<double>& values);
// Of an array's middle slice, by modulus if complex, on the grey scale of `scale`.
std::string picture(const Array& image, const Array& scale);

}  // namespace ellone::cli

#include "ellone/io/times.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "io/cells.hpp"
#include "io/text.hpp"

namespace ellone {
namespace {

namespace calendar = std::chrono;

constexpr double seconds_per_day = 86400;

struct Moment {
  Times::Unit unit = Times::Unit::number;
  double rest = 0;  // the number, or the seconds since midnight
  calendar::year_month_day date = {};
  double zone = 0;  // the seconds by which it is ahead of UTC
};

class MomentParser {
 public:
  explicit MomentParser(std::string_view cell) : rest_(cell) {}

  std::optional<Moment> parse() {
    if (const auto number = number_in(rest_); number && number->imag() == 0)
      return std::isfinite(number->real()) ? std::optional(Moment{.rest = number->real()})
                                           : std::nullopt;
    Moment moment = {Times::Unit::second};
    if (rest_.find_first_of("-/") == 4) {
      moment.unit = Times::Unit::day;
      moment.date = date();
      is_valid_ = is_valid_ && moment.date.ok() && (rest_.empty() || skip("Tt "));
    }
    if (moment.unit == Times::Unit::second || !rest_.empty()) {
      moment.rest = time_of_day();
      moment.zone = zone();
    }
    return is_valid_ && rest_.empty() ? std::optional(moment) : std::nullopt;
  }

 private:
  bool skip(std::string_view marks) {
    const bool is_there = !rest_.empty() && marks.find(rest_[0]) != std::string_view::npos;
    if (is_there) rest_.remove_prefix(1);
    return is_there;
  }

  int field(int most_digits, int largest) {
    int value = 0, digits = 0;
    for (; digits < most_digits && !rest_.empty() && is_digit(rest_[0]); ++digits) {
      value = 10 * value + (rest_[0] - '0');
      rest_.remove_prefix(1);
    }
    is_valid_ = is_valid_ && digits > 0 && value <= largest;
    return value;
  }

  calendar::year_month_day date() {
    const calendar::year year(field(4, 9999));
    skip("-/");
    const calendar::month month(field(2, 12));
    return year / month / (skip("-/") ? field(2, 31) : 1);
  }

  double time_of_day() {
    double seconds = 3600 * field(2, 24);
    is_valid_ = skip(":") && is_valid_;
    seconds += 60 * field(2, 59);
    if (!skip(":")) return seconds;
    seconds += field(2, 60);
    if (!skip(".,")) return seconds;
    double fraction = 0, scale = 1;
    for (; !rest_.empty() && is_digit(rest_[0]); scale *= 10)
      fraction = 10 * fraction + field(1, 9);
    is_valid_ = is_valid_ && std::isfinite(scale);
    return seconds + fraction / scale;
  }

  double zone() {
    skip(" ");
    if (is_among(rest_, {"Z", "z", "UTC", "GMT"})) rest_ = {};
    const double sign = rest_.starts_with('-') ? -1 : 1;
    if (!skip("+-")) return 0;
    const int hours = field(2, 23);
    skip(":");
    return sign * (3600 * hours + (rest_.empty() ? 0 : 60 * field(2, 59)));
  }

  std::string_view rest_;
  bool is_valid_ = true;
};

Index day_number(calendar::year_month_day date) {
  return calendar::sys_days(date).time_since_epoch().count();
}

Index month_number(calendar::year_month_day date) {
  return 12 * Index{static_cast<int>(date.year())} + static_cast<unsigned>(date.month()) - 1;
}

bool are_at_one_place_in_the_month(const Moment& a, const Moment& b) {
  const auto is_last = [](calendar::year_month_day date) {
    return date.day() == (date.year() / date.month() / calendar::last).day();
  };
  return a.rest == b.rest && (a.date.day() == b.date.day() || (is_last(a.date) && is_last(b.date)));
}

std::string clock_text(Index milliseconds) {
  const Index seconds = milliseconds / 1000;
  std::string text = fmt::format("{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
  if (milliseconds % 60000 != 0) text += fmt::format(":{:02}", seconds % 60);
  if (milliseconds % 1000 != 0) text += fmt::format(".{:03}", milliseconds % 1000);
  return text;
}

}  // namespace

std::string Times::text(double time) const {
  if (unit == Unit::number) return fmt::format("{:.15g}", time);
  if (unit == Unit::second)
    return (time < 0 ? "-" : "") + clock_text(std::llround(1000 * std::abs(time)));
  if (unit == Unit::month) {
    const Index month = origin + std::llround(time);
    return fmt::format("{:04}-{:02}", month / 12, month % 12 + 1);
  }
  const calendar::sys_time<calendar::milliseconds> moment(
      calendar::days(origin) + calendar::milliseconds(std::llround(1000 * seconds_per_day * time)));
  const auto midnight = calendar::floor<calendar::days>(moment);
  const calendar::year_month_day date(midnight);
  return fmt::format("{:04}-{:02}-{:02}{}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                     moment == midnight ? "" : " " + clock_text((moment - midnight).count()));
}

Times read_times(const std::vector<std::string>& cells) {
  Times times;
  std::optional<Moment> first;
  std::vector<double> months;
  bool are_monthly = true;
  for (const std::string& cell : cells) {
    if (is_missing(cell)) {
      times.values.push_back(months.emplace_back(std::nan("")));
      continue;
    }
    const auto moment = MomentParser(cell).parse();
    if (!moment || (first && moment->unit != first->unit)) {
      times.fault = std::ssize(times.values);
      return times;
    }
    if (!first) first = moment;
    double& time = times.values.emplace_back(moment->rest - moment->zone);
    if ((times.unit = moment->unit) != Times::Unit::day) continue;
    times.origin = day_number(first->date);
    time = static_cast<double>(day_number(moment->date) - times.origin) + time / seconds_per_day;
    months.push_back(static_cast<double>(month_number(moment->date) - month_number(first->date)));
    are_monthly = are_monthly && are_at_one_place_in_the_month(*first, *moment);
  }
  if (times.unit != Times::Unit::day || !are_monthly) return times;
  return {std::move(months), Times::Unit::month, month_number(first->date)};
}

}  // namespace ellone

#include "signal_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "ellone/core/suggestion.hpp"
#include "regression_table.hpp"

namespace ellone::cli {
namespace {

struct SignalColumn {
  std::string name;  // or its number, if it has none
  Index place;       // in the file, from 0
  Index index;       // among the columns of numbers, or of text
  bool is_text, is_named;
};

std::string lowered(std::string word) {
  for (char& c : word) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return word;
}

// Such a column may be only a part of the time, and come round again.
bool is_calendar_name(const std::string& name) {
  static const std::set<std::string> words = {"year", "month", "week", "day", "hour"};
  return words.contains(lowered(name));
}

// A unit may follow, as in "time (s)".
bool is_time_name(const std::string& name) {
  static const std::set<std::string> words = {"time", "date", "datetime", "timestamp"};
  const std::string word = lowered(name.substr(0, name.find_first_of(" _([/")));
  return words.contains(word) || name == "t" || is_calendar_name(name);
}

bool has_repeated_times(std::vector<double> times) {
  std::erase_if(times, [](double time) { return std::isnan(time); });
  std::ranges::sort(times);
  return std::ranges::adjacent_find(times) != times.end();
}

class SignalReader {
 public:
  SignalReader(const SignalRequest& request, Array all) : request_(request), all_(std::move(all)) {
    const Table& table = all_.labels;
    const bool is_table = !table.column_places.empty();
    const Shape shape = without_ones(all_.shape);
    if (all_.space().is_complex())
      throw InputError(fmt::format("{} is complex, but a signal is real", request.input));
    if (shape.rank() > 2)
      throw InputError(fmt::format("{} has shape {}, but a signal is a vector or a column",
                                   request.input, to_string(all_.shape)));
    is_vector_ = shape.rank() == 1 && (table.column_names.empty() || all_.shape[1] == 1);
    rows_ = is_vector_ ? shape[0] : is_table ? all_.shape[0] : shape[0];
    width_ = shape.size() / rows_;
    const auto add = [&](const std::string& name, Index place, Index index, bool is_text) {
      columns_.push_back(
          {name.empty() ? std::to_string(place + 1) : name, place, index, is_text, !name.empty()});
    };
    for (Index j = 0; j < width_; ++j)
      add(table.column_names.empty() ? "" : table.column_names[j],
          is_table ? table.column_places[j] : j, j, false);
    for (Index k = 0; k < std::ssize(table.name_places) && std::ssize(table.row_names) == rows_;
         ++k)
      add(k == 0 ? table.corner : table.inner_row_names[k - 1].corner, table.name_places[k], k,
          true);
    std::ranges::sort(columns_, {}, &SignalColumn::place);
    const auto names = distinct_names(names_of([](const SignalColumn&) { return true; }));
    for (std::size_t j = 0; j < names.size(); ++j) columns_[j].name = names[j];
  }

  SignalTable read() {
    if (!request_.column.empty()) data_ = &named(request_.column);
    if (!request_.time.empty()) time_ = &named(request_.time);
    if (data_ != nullptr && data_ == time_)
      throw InputError("--column and --time name the same column");
    if (time_ == nullptr && !request_.no_time) guess_time();
    if (data_ == nullptr) guess_data();
    if (data_->is_text)
      throw InputError(fmt::format("{} of {} holds text such as '{}', not numbers", title(*data_),
                                   request_.input, as_utf8(cells(*data_).front())));
    SignalTable signal;
    signal.samples.values = numbers(*data_);
    signal.name = data_->is_named ? data_->name : "data";
    require_finite({{rows_}, signal.samples.values}, request_.input, true);
    if (time_ != nullptr) take_times(signal);
    keep_style(signal);
    return signal;
  }

 private:
  template <class Test>
  std::vector<std::string> names_of(const Test& test) const {
    std::vector<std::string> names;
    for (const SignalColumn& column : columns_) {
      if (test(column)) names.push_back(column.name);
    }
    return names;
  }

  static std::string listed(std::vector<std::string> names) {
    constexpr std::size_t most = 20;
    if (names.size() > most) names.resize(most), names.emplace_back("...");
    return fmt::format("{}", fmt::join(names, ", "));
  }

  static std::string title(const SignalColumn& column) {
    return fmt::format("column {}{}", column.place + 1,
                       column.is_named ? " ('" + column.name + "')" : "");
  }

  void note(const std::string& words) const { request_.files.note(request_.input + ": " + words); }

  const SignalColumn& named(const std::string& name) const {
    auto found = std::ranges::find(columns_, name, &SignalColumn::name);
    if (found == columns_.end())
      found = std::ranges::find(columns_, name,
                                [](const SignalColumn& c) { return std::to_string(c.place + 1); });
    const auto names = names_of([](const SignalColumn&) { return true; });
    if (std::ranges::count(names, name + " (2)") > 0)
      throw InputError(fmt::format("{} has several columns '{}'; give the number of one, from 1",
                                   request_.input, name));
    if (found != columns_.end()) return *found;
    throw InputError(fmt::format("{} has no column '{}'{}; it has {}", request_.input, name,
                                 suggestion(name, names), listed(names)));
  }

  std::vector<double> numbers(const SignalColumn& column) const {
    return strided(all_.values, column.index, width_, rows_).reals;
  }

  const std::vector<std::string>& cells(const SignalColumn& column) const {
    const Table& table = all_.labels;
    return column.index == 0 ? table.row_names : table.inner_row_names[column.index - 1].names;
  }

  Times times_in(const SignalColumn& column) const {
    return column.is_text ? read_times(cells(column)) : Times{numbers(column)};
  }

  // An unreadable column of times is still taken, so that the user hears why it will not do.
  enum class Likeness { none, unreadable, likely, distinct_dates };

  Likeness likeness_to_time(const SignalColumn& column) const {
    const bool has_name = is_time_name(column.name);
    if (&column == data_ || (!column.is_text && (width_ == 1 || !has_name))) return Likeness::none;
    const Times times = times_in(column);
    if (times.unit == Times::Unit::number && !has_name) return Likeness::none;
    if (times.fault) return is_calendar_name(column.name) ? Likeness::none : Likeness::unreadable;
    const bool are_dates = times.unit == Times::Unit::day || times.unit == Times::Unit::month;
    if (!has_repeated_times(times.values))
      return are_dates ? Likeness::distinct_dates : Likeness::likely;
    return are_dates || !is_calendar_name(column.name) ? Likeness::likely : Likeness::none;
  }

  // By dates or by a name; or the first of two columns, if it rises throughout.
  void guess_time() {
    std::vector<Likeness> likeness;
    for (const SignalColumn& column : columns_) likeness.push_back(likeness_to_time(column));
    const Likeness best = std::ranges::max(likeness);
    const auto candidates = names_of([&](const SignalColumn& column) {
      return best != Likeness::none && likeness[&column - columns_.data()] == best;
    });
    if (candidates.size() > 1)
      throw InputError(fmt::format(
          "say by --time which column of {} is the time: {}; or give --no-time to space the rows "
          "evenly",
          request_.input, listed(candidates)));
    const SignalColumn& first = columns_.front();
    if (!candidates.empty()) {
      time_ = &*std::ranges::find(columns_, candidates[0], &SignalColumn::name);
    } else if (columns_.size() == 2 && width_ == 2 && &first != data_) {
      const std::vector<double> values = numbers(first);
      const auto fails_to_rise = [](double a, double b) { return !(a < b); };
      if (std::ranges::adjacent_find(values, fails_to_rise) == values.end()) time_ = &first;
    }
    if (time_ != nullptr)
      return note(title(*time_) + " is taken as the time; --no-time spaces the rows evenly");
    if (columns_.size() > 1)
      note("no column is seen to hold times, so the rows are taken as evenly spaced; see --time");
  }

  void guess_data() {
    const auto is_left = [&](const SignalColumn& c) {
      return !c.is_text && &c != time_ &&
             (width_ == 1 ||
              !std::ranges::all_of(numbers(c), [](double v) { return std::isnan(v); }));
    };
    const auto is_likely = [&](const SignalColumn& c) {
      return is_left(c) && !is_time_name(c.name);
    };
    const auto candidates = names_of(is_likely).empty() ? names_of(is_left) : names_of(is_likely);
    if (candidates.empty())
      throw InputError(request_.input + " has no column of numbers to take as the signal");
    if (candidates.size() > 1)
      throw InputError(fmt::format("say by --column which column of {} is the signal: {}",
                                   request_.input, listed(candidates)));
    data_ = &*std::ranges::find(columns_, candidates[0], &SignalColumn::name);
    if (columns_.size() > 1) note(title(*data_) + " is taken as the signal");
  }

  void take_times(SignalTable& signal) {
    Times times = times_in(*time_);
    const auto refuse = [&](Index row, const std::string& cause) {
      throw InputError(fmt::format("{}, {}, row {} of the data: {}", request_.input, title(*time_),
                                   row + 1, cause));
    };
    if (times.fault)
      refuse(*times.fault,
             fmt::format("'{}' is no time{}; times are numbers or dates such as 2024-03-01 14:30, "
                         "and --no-time spaces the rows evenly",
                         as_utf8(cells(*time_)[*times.fault]),
                         *times.fault > 0 ? " like those above it" : ""));
    // The reader has skipped the empty rows of a table with text.
    std::vector<double>& values = signal.samples.values;
    Index kept = 0;
    for (Index i = 0; i < rows_; ++i) {
      if (std::isnan(times.values[i]) && std::isnan(values[i]) && all_.labels.row_names.empty())
        continue;
      if (!std::isfinite(times.values[i]))
        refuse(i, "the time is missing; fill it in, or delete the row");
      times.values[kept] = times.values[i];
      values[kept++] = values[i];
    }
    if (kept < rows_)
      note(fmt::format("rows with no time and no value, skipped: {}", rows_ - kept));
    if (kept == 0) throw InputError(request_.input + " has no row with a time");
    values.resize(rows_ = kept);
    times.values.resize(kept);
    if (times.unit != Times::Unit::number)
      note(fmt::format("the times count in {}", times.unit == Times::Unit::second ? "seconds"
                                                : times.unit == Times::Unit::day  ? "days"
                                                                                  : "months"));
    signal.samples.times = std::move(times.values);
    signal.clock = std::move(times);
    signal.time_name = time_->is_named ? time_->name : "time";
    if (time_->is_text) signal.written_times = cells(*time_);
  }

  void keep_style(SignalTable& signal) {
    signal.like = {.shape = is_vector_ ? all_.shape : Shape(rows_), .is_single = all_.is_single};
    Table& style = signal.like.labels = std::move(all_.labels);
    if (!style.column_places.empty()) signal.like.shape = {rows_};
    style.header_lines.clear();
    if (std::ssize(style.row_names) != rows_)
      style.row_names.clear(), style.inner_row_names.clear();
    if (time_ != nullptr && time_->is_text && !time_->is_named)
      (time_->index == 0 ? style.corner : style.inner_row_names[time_->index - 1].corner) = "time";
  }

  const SignalRequest& request_;
  Array all_;
  bool is_vector_ = false;
  Index rows_ = 0, width_ = 0;
  std::vector<SignalColumn> columns_;
  const SignalColumn *data_ = nullptr, *time_ = nullptr;
};

}  // namespace

std::string SignalTable::time_text(const Event& event) const {
  return event.sample && !written_times.empty() ? written_times[*event.sample]
                                                : clock.text(event.time);
}

Array SignalTable::beside(const SeriesFit& found) const {
  std::vector<std::string> names;
  std::vector<const std::vector<double>*> columns;
  const auto add = [&](const std::string& title, const std::vector<double>& column) {
    names.push_back(title);
    columns.push_back(&column);
  };
  if (!time_name.empty() && written_times.empty()) add(time_name, samples.times);
  add(name, samples.values);
  add("fit", found.fitted);
  if (!found.spikes.empty()) add("spikes", found.spikes);
  Array table = {.shape = {samples.values.size(), columns.size()}, .labels = like.labels};
  table.labels.column_names = distinct_names(names);
  for (std::size_t i = 0; i < samples.values.size(); ++i) {
    for (const auto* column : columns) table.values.reals.push_back((*column)[i]);
  }
  return table;
}

SignalTable read_signal(const SignalRequest& request) {
  ReadRules rules = request.files;
  rules.table.missing = rules.table.holds_series = true;
  return SignalReader(request, read_array(request.input, rules)).read();
}

std::vector<double> read_kernel(const SignalRequest& request) {
  Array kernel = read_array(request.kernel, request.files.secondary());
  require_finite(kernel, request.kernel, false);
  if (kernel.space().is_complex())
    throw InputError(fmt::format("the kernel in {} is complex, but must be real", request.kernel));
  if (without_ones(kernel.shape).rank() > 1)
    throw InputError(fmt::format("the kernel in {} has shape {}, but must be one row or column",
                                 request.kernel, to_string(kernel.shape)));
  return std::move(kernel.values.reals);
}

}  // namespace ellone::cli

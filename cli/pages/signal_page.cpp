#include "pages/signal_page.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ellone::cli {
namespace {

// More marks than this would hide the fit, so only the largest events get one.
constexpr std::size_t most_marks = 60;
constexpr double most_date_ticks = 5;  // as each may be 23 characters long

// Takes a round number off values whose ticks would differ only in late digits, and names it.
double offset_of(const std::vector<double>& values, std::string& label) {
  constexpr double telling_share = 1e-3;
  double low = HUGE_VAL, high = -HUGE_VAL;
  for (const double value : values) low = std::fmin(low, value), high = std::fmax(high, value);
  if (!(high > low) || high - low > telling_share * std::abs(low)) return 0;
  const double unit = std::pow(10, std::ceil(std::log10(high - low)));
  const double offset = unit * std::round(low / unit);
  label += fmt::format(" {} {:.15g}", offset < 0 ? "+" : "−", std::abs(offset));
  return offset;
}

// At whole seconds, minutes, hours, days, months or years.
std::vector<Axis::Tick> date_ticks(double first, double last, const Times& clock) {
  constexpr double day = 86400;
  const bool are_months = clock.unit == Times::Unit::month;
  const std::vector<double> round_steps =
      are_months ? std::vector<double>{1, 2, 3, 6, 12, 24, 60, 120}
                 : std::vector<double>{1e-3, 0.01, 0.05, 0.1, 0.5,  1,    2,     5,     10,    30,
                                       60,   120,  300,  600, 1800, 3600, 10800, 21600, 43200, day};
  const double scale = clock.unit == Times::Unit::day ? day : 1;
  const double least = scale * (last - first) / most_date_ticks;
  const auto listed = std::ranges::lower_bound(round_steps, least);
  const double step =
      (listed != round_steps.end() ? *listed
                                   : round_steps.back() * std::ceil(least / round_steps.back())) /
      scale;
  const double shift = are_months ? static_cast<double>(clock.origin) : 0;
  std::vector<Axis::Tick> ticks;
  for (int k = 0; k <= most_date_ticks; ++k) {
    const double time = (std::ceil((first + shift) / step) + k) * step - shift;
    if (time <= last) ticks.push_back({time, clock.text(time)});
  }
  if (ticks.empty()) ticks.push_back({first, clock.text(first)});
  return ticks;
}

void add_signal_charts(Page& page, const SignalTable& signal, const SeriesFit& found,
                       const SignalFindings& findings) {
  using Style = Series::Style;
  std::vector<double> times = signal.samples.times;
  if (times.empty()) {
    times.resize(found.fitted.size());
    std::iota(times.begin(), times.end(), 0.0);
  }
  std::vector<std::size_t> order(times.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return times[i]; });
  Axis across = {findings.time_name}, up = {signal.name};
  const double start = findings.has_dates ? 0 : offset_of(times, across.label);
  const double level = offset_of(signal.samples.values, up.label);

  Series data = {.name = "data", .style = Style::cloud},
         fit = {.name = "fit", .style = Style::trace};
  for (const std::size_t i : order) {
    data.x.push_back(times[i] - start);
    data.y.push_back(signal.samples.values[i] - level);
    fit.y.push_back(found.fitted[i] - level);
  }
  fit.x = data.x;
  if (findings.has_dates) across.ticks = date_ticks(data.x.front(), data.x.back(), signal.clock);

  const auto marked = findings.largest(most_marks);
  Series marks = {.name = marked.size() < findings.events.size()
                              ? fmt::format("the {} largest {}", marked.size(), findings.kind)
                              : findings.kind,
                  .style = Style::dots};
  for (const Event& event : marked) {
    if (!event.sample) continue;
    marks.x.push_back(event.time - start);
    marks.y.push_back(found.fitted[*event.sample] - level);
  }
  // The two stems of no height give both charts the same times.
  Series stems = {"", {data.x.front(), data.x.back()}, {0, 0}, Style::stems};
  for (const Event& event : found.events) {
    if (event.time - start < data.x.front() || event.time - start > data.x.back()) continue;
    stems.x.push_back(event.time - start);
    stems.y.push_back(event.size);
  }
  std::vector<Series> drawn = {std::move(data), std::move(fit)};
  if (!marks.x.empty()) drawn.push_back(std::move(marks));
  page.add_figure("Data and fit", chart(across, up, drawn, true), true);
  if (!found.events.empty())
    page.add_figure(fmt::format("The {}: {}", findings.kind, found.events.size()),
                    chart(across, {findings.size_name}, {stems}, true), true);
}

}  // namespace

void write_signal_page(Page& page, const SignalRequest& request, const SignalTable& signal,
                       const SeriesFit& found, const Findings& all) {
  const SignalFindings& findings = *all.signal;
  Facts problem = {
      {"R(x)", request.task == "deconvolve"
                   ? "the ℓ1 norm of the spikes, which A convolves with " + request.kernel
                   : fmt::format("the ℓ1 norm of the differences of order {}", request.order)},
      {"data", fmt::format("{}, {} samples", request.input, found.fitted.size())}};
  if (found.noise)
    problem.emplace_back("noise",
                         fmt::format("estimated at {:.4g}, which chose lam", *found.noise));
  add_signal_charts(page, signal, found, findings);
  page.add_outcome(problem, found, found.fit, request.options.tol, all.warnings);
  Facts listed;
  for (const auto& event : findings.largest(SignalFindings::most_listed))
    listed.emplace_back(event.when, fmt::format("{:+.6g}", event.size));
  if (!listed.empty())
    page.add_facts(fmt::format("The {}{}, by {} and {}",
                               listed.size() < findings.events.size() ? "largest " : "",
                               findings.kind, findings.time_name, findings.size_name),
                   listed);
  page.write(*request.files.notes);
}

}  // namespace ellone::cli

// `ellone signal`: steps, a trend or spikes in one series.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "files/output.hpp"
#include "pages/signal_page.hpp"
#include "read_operator.hpp"

namespace ellone::cli {
namespace {

SeriesFit fit_signal(const SignalRequest& request, const SignalTable& signal) {
  const auto fit = request.fit.kind != Fit::Kind::exact ? std::optional(request.fit) : std::nullopt;
  if (request.task != "deconvolve") {
    stop_if_interrupted(request.options);
    return fit_trend(signal.samples, request.order, fit, request.options);
  }
  const std::vector<double> kernel = read_kernel(request);
  Options options = request.options;
  options.bounds = request.nonnegative
                       ? Bounds{0.0}
                       : read_bounds(request.bounds, signal.like.shape, request.files);
  if (!request.origin && kernel.size() > 1)
    request.files.note(fmt::format(
        "{}: a spike's own time is taken to be at entry {} from 0, the middle; see --origin",
        request.kernel, kernel.size() / 2));
  stop_if_interrupted(options);
  return fit_spikes(signal.samples, kernel, request.origin, fit, options);
}

void note_irregularities(const SignalRequest& request, const SignalTable& signal,
                         const SeriesFit& found) {
  const auto note = [&](Index count, const char* what) {
    if (count > 0) request.files.note(fmt::format("{}: {}: {}", request.input, what, count));
  };
  note(std::ranges::count_if(signal.samples.values, [](double value) { return std::isnan(value); }),
       "gaps, which the fit fills");
  note(found.repeats, "rows at the time of another, which share its fit");
  note(std::ranges::count_if(found.events, [](const Event& event) { return !event.sample; }),
       "spikes at times without a row, which --json lists but -o leaves out");
}

SignalFindings findings_of(const SignalRequest& request, const SignalTable& signal,
                           const SeriesFit& found) {
  SignalFindings findings = {
      .kind = request.task == "deconvolve" ? "spikes"
              : request.order == 1         ? "steps"
                                           : "knots",
      .size_name = request.task == "deconvolve" ? "height"
                   : request.order == 1         ? "change of level"
                   : request.order == 2         ? "change of slope"
                                        : fmt::format("change of derivative {}", request.order - 1),
      .time_name = signal.time_name.empty() ? "index" : signal.time_name,
      .noise = found.noise,
      .has_dates = signal.clock.unit != Times::Unit::number};
  for (const Event& event : found.events)
    findings.events.push_back({event, signal.time_text(event)});
  return findings;
}

}  // namespace

int signal(const SignalRequest& request) {
  check_apart({request.output, request.report}, {request.input, request.kernel});
  const SignalTable signal = read_signal(request);
  std::optional<ArrayOutput> output;
  if (!request.output.empty()) output.emplace(request.output, signal.like);
  Page page(request.report, "ellone signal " + request.task);
  const SeriesFit found = fit_signal(request, signal);
  note_irregularities(request, signal, found);
  if (output && output->is_table()) {
    output->write(signal.beside(found));
  } else if (output) {
    output->write({signal.like.shape, found.spikes.empty() ? found.fitted : found.spikes, 0,
                   signal.like.is_single});
  }
  Findings findings = {.fit = found.fit, .signal = findings_of(request, signal, found)};
  if (found.may_want_larger_lam)
    findings.warnings.emplace_back(
        "a larger lam may fit better, but rounding errors stopped its proof; try a lower --order");
  if (page) write_signal_page(page, request, signal, found, findings);
  return summarise(found, findings, request);
}

}  // namespace ellone::cli

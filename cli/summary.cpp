#include "summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "ellone/recover/explain.hpp"

namespace ellone::cli {
namespace {

std::string_view meaning(Status status) {
  switch (status) {
    case Status::optimal:
      return "proved to be within tol of the best possible";
    case Status::uncertified:
      return "the method stopped by its own rule, before a proof";
    case Status::call_limit:
      return "stopped by --max-calls; x is the best point so far";
    case Status::time_limit:
      return "stopped by --max-seconds; x is the best point so far";
    case Status::precision_limit:
      return "rounding errors keep the gap above tol; x is the best point found";
    case Status::cancelled:
      return "interrupted; x is the best point so far";
    case Status::infeasible:
      return "no x meets the constraints; x is the closest fit";
    case Status::unbounded:
      return "the objective has no least value";
  }
  return "";
}

using Json = nlohmann::ordered_json;

bool has_names(const std::optional<Array>& x) { return x && !x->labels.row_names.empty(); }

// A complex number is a pair.
void add_coefficients(Json& fields, const Array& x) {
  auto& named = (fields["coefficients"] = Json::object()).get_ref<Json::object_t&>();
  for (Index i = 0; i < x.shape.size(); ++i) {
    const auto z = entry_at(x.values, i);
    named.emplace_back(x.labels.row_names[i],
                       x.space().is_complex() ? Json{z.real(), z.imag()} : Json(z.real()));
  }
}

void print_coefficients(const Array& x) {
  constexpr Index most = 40;
  Index nonzeros = 0;
  for (Index i = 0; i < x.shape.size(); ++i) {
    const auto z = entry_at(x.values, i);
    if (z == 0.0 || ++nonzeros > most) continue;
    std::string name = x.labels.row_names[i];
    std::ranges::replace_if(
        name, [](unsigned char c) { return c < ' ' || c == 0x7f; }, ' ');
    fmt::print("  {:>14.7g}{}  {}\n", z.real(),
               x.space().is_complex() ? fmt::format("{:+.7g}i", z.imag()) : "", name);
  }
  if (nonzeros > most) fmt::print("  and {} more; -o writes them all\n", nonzeros - most);
  fmt::print("{} of {} coefficients are not 0\n", nonzeros, x.shape.size());
}

void add_events(Json& fields, const SignalFindings& signal) {
  if (signal.noise) fields["noise"] = *signal.noise;
  Json& events = fields[signal.kind] = Json::array();
  for (const auto& event : signal.events) {
    events.push_back({{"time", signal.has_dates ? Json(event.when) : Json(event.time)},
                      {"index", event.sample ? Json(*event.sample) : Json()},
                      {"size", event.size}});
  }
}

void print_events(const SignalFindings& signal, double lam) {
  if (signal.noise) fmt::print("noise      {:.4g}, estimated from the data\n", *signal.noise);
  if (!std::isnan(lam))
    fmt::print("lam        {:.6g}{}\n", lam, signal.noise ? ", chosen for that noise" : "");
  const auto listed = signal.largest(SignalFindings::most_listed);
  fmt::print("{:11}{}{}\n", signal.kind, signal.events.size(),
             listed.size() < signal.events.size()
                 ? fmt::format("; these are the {} largest, and --json lists all", listed.size())
                 : "");
  if (!listed.empty()) fmt::print("  {:>24}  {}\n", signal.size_name, signal.time_name);
  for (const auto& event : listed) fmt::print("  {:>+24.6g}  {}\n", event.size, event.when);
}

void print_fields(Json fields, const ReadRules& rules) {
  for (const std::string& note : *rules.notes) fields["notes"].push_back(as_utf8(note));
  fmt::print("{}\n", fields.dump());
}

Json json_of(const Summary& result, const Findings& findings) {
  Json fields = {{"status", to_string(result.status)},
                 {"objective", result.objective},
                 {"residual_norm", result.residual_norm},
                 {"gap", result.gap},
                 {"lower_bound", result.lower_bound},
                 {"lam", result.lam},
                 {"iterations", result.iterations},
                 {"calls", result.calls},
                 {"method", result.method},
                 {"seconds", result.seconds},
                 {"stages", Json::array()}};
  for (const Stage& stage : result.stages) {
    fields["stages"].push_back({{"name", stage.name},
                                {"calls", stage.calls},
                                {"seconds", stage.seconds},
                                {"gap", stage.gap}});
  }
  if (findings.rank) fields["rank"] = *findings.rank;
  if (findings.error) fields["error"] = *findings.error;
  if (findings.intercept.size() == 1) fields["intercept"] = findings.intercept[0];
  if (findings.intercept.size() > 1) fields["intercept"] = findings.intercept;
  if (has_names(findings.coefficients)) add_coefficients(fields, *findings.coefficients);
  if (findings.signal) add_events(fields, *findings.signal);
  if (!findings.warnings.empty()) fields["warnings"] = findings.warnings;
  return fields;
}

void print_stages(const std::vector<Stage>& stages) {
  std::size_t widest = 0;
  for (const Stage& stage : stages) widest = std::max(widest, stage.name.size());
  for (const Stage& stage : stages) {
    fmt::print("stage      {:{}} {:7} calls {:8.3f} s{}\n", stage.name, widest, stage.calls,
               stage.seconds,
               std::isfinite(stage.gap) ? fmt::format("  gap {:.2e}", stage.gap) : "");
  }
}

void print_text(const Summary& result, const Findings& findings, bool is_verbose) {
  fmt::print("status     {}: {}\n", to_string(result.status), meaning(result.status));
  fmt::print("proof      {}\n", what_is_proved(result, findings.fit));
  if (findings.error)
    fmt::print("error      {:.2e} (relative, to the true signal)\n", *findings.error);
  if (findings.rank) fmt::print("rank       {}\n", *findings.rank);
  fmt::print("objective  {:.10g}\n", result.objective);
  fmt::print("residual   {:.6g}\n", result.residual_norm);
  fmt::print("gap        {:.2e}\n", result.gap);
  fmt::print("calls      {}\n", result.calls);
  fmt::print("time       {:.3f} s\n", result.seconds);
  if (is_verbose) print_stages(result.stages);
  if (!findings.intercept.empty())
    fmt::print("intercept  {:.7g}\n", fmt::join(findings.intercept, " "));
  if (has_names(findings.coefficients)) print_coefficients(*findings.coefficients);
  if (findings.signal) print_events(*findings.signal, result.lam);
}

Json json_of(const PathFindings& findings) {
  Json fields = {{"status", to_string(findings.status)},
                 {"calls", findings.calls},
                 {"seconds", findings.seconds}};
  if (const auto& curve = findings.curve) {
    for (Index j = 0; j < curve->shape[1]; ++j)
      fields[curve->labels.column_names[j]] =
          strided(curve->values, j, curve->shape[1], curve->shape[0]).reals;
    for (Json& count : fields["nonzeros"]) count = count.get<Index>();
  }
  if (findings.validation) {
    fields["best"] = findings.validation->best;
    fields["sparsest"] = findings.validation->sparsest;
  }
  if (has_names(findings.coefficients)) add_coefficients(fields, *findings.coefficients);
  return fields;
}

void print_curve(const Array& curve, const std::optional<CrossValidation>& cv) {
  const auto& names = curve.labels.column_names;
  const auto is_shown = [&](Index j) {
    return names[j] != "objective" && names[j] != "lower_bound" && names[j] != "cv_standard_error";
  };
  for (Index j = 0; j < curve.shape[1]; ++j)
    fmt::print("{}", is_shown(j) ? fmt::format("{:>14}", names[j]) : "");
  for (Index k = 0; k < curve.shape[0]; ++k) {
    fmt::print("\n");
    for (Index j = 0; j < curve.shape[1]; ++j) {
      if (is_shown(j))
        fmt::print("{:14.{}g}", curve.values.reals[k * curve.shape[1] + j],
                   names[j] == "gap" ? 2 : 6);
    }
    if (cv && (k == cv->best || k == cv->sparsest))
      fmt::print("  {}", k == cv->best ? "best" : "sparsest as good");
  }
  fmt::print("\n\n");
}

void print_text(const PathFindings& findings) {
  if (findings.curve) print_curve(*findings.curve, findings.validation);
  fmt::print("status     {}: {}\n", to_string(findings.status),
             findings.status == Status::optimal
                 ? "every point is proved to be within tol of the best possible"
                 : "the path is cut short, or a point has a gap above tol");
  fmt::print("calls      {}\ntime       {:.3f} s\n", findings.calls, findings.seconds);
  if (!has_names(findings.coefficients)) return;
  fmt::print("at the best point:\n");
  print_coefficients(*findings.coefficients);
}

}  // namespace

auto SignalFindings::largest(std::size_t count) const -> std::vector<NamedEvent> {
  std::vector<NamedEvent> some(std::min(count, events.size()));
  std::partial_sort_copy(
      events.begin(), events.end(), some.begin(), some.end(),
      [](const Event& a, const Event& b) { return std::abs(a.size) > std::abs(b.size); });
  std::ranges::sort(some, {}, &Event::time);
  return some;
}

void print_notes(const ReadRules& rules) {
  for (const std::string& note : *rules.notes) fmt::print("note       {}\n", note);
}

int summarise(const Summary& result, const Findings& findings, const Request& request) {
  if (request.json) {
    print_fields(json_of(result, findings), request.files);
  } else {
    print_text(result, findings, request.options.verbose);
    print_notes(request.files);
  }
  std::fflush(stdout);
  for (const std::string& warning : findings.warnings)
    fmt::print(stderr, "ellone: warning: {}\n", warning);
  return result.status == Status::optimal ? proved : not_proved;
}

int summarise(const Comparison& found, const std::string& criterion, const Request& request) {
  Json fields = {{"criterion", criterion},
                 {"eps", found.eps},
                 {"lam", found.lam},
                 {"tau", found.tau},
                 {"outings", Json::array()}};
  std::size_t widest = 6;
  for (const Outing& outing : found.outings) widest = std::max(widest, outing.label.size());
  std::string table = fmt::format("{:{}}  {:9} {:>8} {:>9} {:>8} {:>9}\n", "method", widest, "fit",
                                  "calls", "seconds", "gap", "l1 error");
  for (const Outing& o : found.outings) {
    fields["outings"].push_back({{"label", o.label},
                                 {"fit", o.fit},
                                 {"reached", o.reached},
                                 {"calls", o.calls},
                                 {"seconds", o.seconds},
                                 {"penalty", o.penalty},
                                 {"residual_norm", o.residual_norm},
                                 {"gap", o.gap},
                                 {"l1_error", o.l1_error},
                                 {"max_error", o.max_error},
                                 {"l2_error", o.l2_error},
                                 {"status", to_string(o.status)}});
    table += fmt::format("{:{}}  {:9} {:>8} {:9.3f} {:8.1e} {:9.1e}\n", o.label, widest, o.fit,
                         fmt::format("{}{}", o.reached ? "" : "> ", o.calls), o.seconds, o.gap,
                         o.l1_error);
  }
  if (request.json) {
    print_fields(std::move(fields), request.files);
  } else {
    fmt::print("{}", table);
    print_notes(request.files);
  }
  return std::ranges::all_of(found.outings, &Outing::reached) ? proved : not_proved;
}

int summarise(const PathFindings& findings, const Request& request) {
  if (request.json) {
    print_fields(json_of(findings), request.files);
  } else {
    print_text(findings);
    print_notes(request.files);
  }
  return findings.status == Status::optimal ? proved : not_proved;
}

}  // namespace ellone::cli

#include "pages/page.hpp"

#include <fmt/core.h>

#include <cmath>

#include "ellone/core/version.hpp"
#include "ellone/recover/explain.hpp"

namespace ellone::cli {
namespace {

constexpr std::string_view page_style = R"(
body{font:15px/1.45 system-ui,sans-serif;color:#1c1f23;background:#fff;max-width:1000px;margin:2em auto;padding:0 1em}
h1{font-size:1.5em;margin:0;overflow-wrap:anywhere}h2{font-size:1.05em;margin:0 0 .4em}
main{display:grid;grid-template-columns:repeat(auto-fit,minmax(min(380px,100%),1fr));gap:1.6em 2.5em;margin-top:1.5em}
.wide{grid-column:1/-1}.lead{padding:.6em .9em;border-left:4px solid #d9630b;background:#fdf3ea}
.optimal{border-color:#2e8b57;background:#edf7f1}table{border-collapse:collapse;width:100%}
th{text-align:left;font-weight:400;color:#596069;padding-right:1em}td{font-variant-numeric:tabular-nums;overflow-wrap:anywhere}
tr{border-top:1px solid #e6e8eb}.bars td:last-child{width:55%}.bars th{overflow-wrap:anywhere}.bars div{height:.9em;min-width:1px}
.stages td:last-child{width:40%}.stages div{position:relative;height:.9em;min-width:1px;background:#596069}
img{width:100%;max-height:560px;object-fit:contain;object-position:left;image-rendering:pixelated}
text{font-size:12px;fill:#596069;text-anchor:middle}.end{text-anchor:end}.grid{stroke:#e6e8eb}
.line{fill:none;stroke-width:1.6;stroke-linecap:round;stroke-linejoin:round}.dashes{stroke-dasharray:5 5}.dots{stroke-width:9}
.cloud{stroke-width:3;opacity:.4}
.legend{margin:0;font-size:13px;text-align:center}.legend span{display:inline-block;margin:0 .4em}
footer{margin-top:2em;color:#596069;font-size:13px})";

std::string goal_of(const Summary& result, Fit fit) {
  using Kind = Fit::Kind;
  switch (fit.kind) {
    case Kind::exact:
      return "R(x), such that Ax = b";
    case Kind::eps:
      return fmt::format("R(x), such that ‖Ax − b‖ ≤ {:.6g}", fit.value);
    case Kind::noise:
      return fmt::format("R(x), such that Ax − b is no more than noise of deviation {:.6g}",
                         fit.value);
    case Kind::tau:
      return fmt::format("½‖Ax − b‖², such that R(x) ≤ {:.6g}", fit.value);
    case Kind::delta:
      return fmt::format("R(x), such that ‖Aᴴ(Ax − b)‖∞ ≤ {:.6g}", fit.value);
    default:
      return fmt::format("½‖Ax − b‖² + {:.6g}·R(x)", result.lam);
  }
}

// Each bar lies where its stage did in the time of the solve.
std::string stages_table(const std::vector<Stage>& stages) {
  if (stages.empty()) return "";
  double total = 0, start = 0;
  for (const Stage& stage : stages) total += stage.seconds;
  const double percent = total > 0 ? 100 / total : 0;
  std::string html =
      R"(<table class="stages"><tr><th>stage<th>calls<th>gap after it<th>seconds<th>)";
  for (const Stage& stage : stages) {
    html += fmt::format(
        R"(<tr><td>{}<td>{}<td>{}<td>{:.3g}<td><div style="left:{:.1f}%;width:{:.1f}%"></div>)",
        escaped(stage.name), stage.calls,
        std::isfinite(stage.gap) ? fmt::format("{:.2e}", stage.gap) : "none yet", stage.seconds,
        percent * start, percent * stage.seconds);
    start += stage.seconds;
  }
  return html + "</table>";
}

}  // namespace

Page::Page(const std::string& path, std::string title) : title_(std::move(title)) {
  if (!path.empty()) file_.emplace(path);
}

void Page::add_outcome(Facts problem, const Summary& result, Fit fit, double tol,
                       const std::vector<std::string>& warnings) {
  lead_ = fmt::format(R"(<p class="lead {0}"><b>{0}.</b> {1}</p>)", to_string(result.status),
                      escaped(what_is_proved(result, fit)));
  for (const std::string& warning : warnings)
    lead_ += R"(<p class="lead"><b>Warning:</b> )" + escaped(warning) + ".</p>";
  problem.insert(problem.begin(), {"minimise", goal_of(result, fit)});
  add_facts("Problem", problem);
  add_facts("Certificate",
            {{"objective", fmt::format("{:.10g}", result.objective)},
             {"lower bound", fmt::format("{:.10g}", result.lower_bound)},
             {"relative gap", fmt::format("{:.2e}, for a tol of {:g}", result.gap, tol)},
             {"residual norm", fmt::format("{:.6g}", result.residual_norm)},
             {"work", fmt::format("{} calls in {:.3g} s, by {}", result.calls, result.seconds,
                                  result.method)}});
  add_figure("Stages", stages_table(result.stages), true);
}

void Page::add_facts(const std::string& heading, const Facts& facts) {
  std::string html = "<table>";
  for (const auto& [name, value] : facts)
    html += "<tr><th>" + escaped(name) + "<td>" + escaped(value);
  add_figure(heading, html + "</table>");
}

void Page::add_figure(const std::string& heading, const std::string& content, bool is_wide) {
  if (content.empty()) return;
  sections_ += fmt::format("<section{}><h2>{}</h2>{}</section>\n", is_wide ? " class=\"wide\"" : "",
                           escaped(heading), content);
}

void Page::add_solution(const std::string& heading, const Array& x, bool may_be_picture) {
  const Shape shape = without_ones(x.shape);
  if (may_be_picture && shape.rank() > 1) return add_figure(heading, picture(x, x));
  const bool has_names = std::ssize(x.labels.row_names) == shape.size();
  const Index across = shape.size() / shape[0];
  Series stems = {.style = Series::Style::stems};
  Index nonzeros = 0;
  for (Index i = 0; i < shape.size(); ++i) {
    const auto entry = entry_at(x.values, i);
    nonzeros += entry != 0.0 ? 1 : 0;
    if (entry == 0.0 && !has_names && i > 0 && i + 1 < shape.size()) continue;
    const Index row = i / across;
    stems.x.push_back(static_cast<double>(row));
    stems.y.push_back(x.space().is_complex() ? std::abs(entry) : entry.real());
  }
  add_figure(fmt::format("{}: {} of {} entries are not 0", heading, nonzeros, shape.size()),
             has_names
                 ? bars(x.labels.row_names, stems.y)
                 : chart({"index"}, {x.space().is_complex() ? "modulus" : "value"}, {stems}, true),
             true);
}

void Page::add_convergence(const Summary& result, double tol) {
  Series gap = {"gap"};
  double least = HUGE_VAL;
  const auto add = [&](Index calls, double value) {
    least = std::min(least, std::max(value, 1e-16));
    gap.x.push_back(static_cast<double>(calls));
    gap.y.push_back(least);
  };
  for (const Record& record : result.history) add(record.calls, record.gap);
  add(result.calls, result.gap);
  const Series goal = {"tol", {0, gap.x.back()}, {tol, tol}, Series::Style::dashes};
  const Series end = {"the end", {gap.x.back()}, {least}, Series::Style::dots};
  add_figure("Convergence", chart({"calls of A and its adjoint"},
                                  {"least relative gap so far", true}, {gap, goal, end}));
}

void Page::add_pareto_curve(const std::vector<PathPoint>& points, const std::vector<double>& own) {
  std::vector<Series> series = {{"the best fit for each R(x)"}};
  for (const PathPoint& point : points) {
    series[0].x.push_back(point.penalty);
    series[0].y.push_back(point.residual_norm);
  }
  if (!own.empty()) series.push_back({"this solution", {own[0]}, {own[1]}, Series::Style::dots});
  const bool is_exact =
      !own.empty() && !points.empty() && own[1] < 1e-3 * points.back().residual_norm;
  if (points.size() > 1)
    add_figure("Pareto curve", chart({"R(x)"}, {"‖Ax − b‖", !is_exact}, series));
}

void Page::write(const std::vector<std::string>& notes) {
  Facts read;
  for (const std::string& note : notes) read.emplace_back("note", note);
  if (!read.empty()) add_facts("How the files were read", read);
  const std::string html = fmt::format(
      R"(<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none';img-src data:;style-src 'unsafe-inline'">
<title>{0}</title><style>{1}</style><h1>{0}</h1>{2}<main>
{3}</main><footer>ellone {4}</footer></html>
)",
      escaped(title_), page_style, lead_, sections_, version());
  file_->write(html.data(), html.size());
  file_->commit();
}

template <class Real>
void add_pareto_curve(Page& page, const Operator<Real>& A, Data<Real> b,
                      const Penalty<Real>& penalty, const Summary& result, Fit fit,
                      Options options) {
  using Kind = Fit::Kind;
  if (result.status != Status::optimal || fit.kind == Kind::delta) return;
  const bool has_lam = result.lam > 0 && std::isfinite(result.lam);
  PathPlan plan = {.points = std::clamp<Index>((1 << 26) / A.domain().real_size(), 4, 16),
                   .min_ratio = 1e-3};
  // lam / |r| is the curve's slope, which changes slowly. So this reaches up to about x = 0.
  double squares = 0;
  for (const double entry : b.reals) squares += entry * entry;
  const double top = std::fmin(16 * std::sqrt(squares) / result.residual_norm + 1, 1e8);
  for (Index k = 0; k < plan.points && has_lam; ++k)
    plan.lams.push_back(top * result.lam * std::pow(4 * top, -k / (plan.points - 1.0)));
  const Options rough = {.tol = 1e-3,
                         .real = options.real,
                         .bounds = std::move(options.bounds),
                         .max_seconds = std::max(5.0, 2 * result.seconds),
                         .threads = options.threads,
                         .cancel = options.cancel,
                         .progress = options.progress};
  double value = result.objective;
  if (fit.kind == Kind::tau) value = fit.value;
  if (fit.kind == Kind::lam || fit.kind == Kind::lam_ratio)
    value = (result.objective - result.residual_norm * result.residual_norm / 2) / result.lam;
  page.add_pareto_curve(path(A, b, penalty, plan, rough).points, {value, result.residual_norm});
}

template void add_pareto_curve(Page&, const Operator<float>&, Data<float>, const Penalty<float>&,
                               const Summary&, Fit, Options);
template void add_pareto_curve(Page&, const Operator<double>&, Data<double>, const Penalty<double>&,
                               const Summary&, Fit, Options);

}  // namespace ellone::cli

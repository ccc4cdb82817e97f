#include <fmt/core.h>

#include "flags/flags.hpp"

namespace ellone::cli {
namespace {

// Rounding leaves little of a higher difference of a long signal.
constexpr int highest_trend_order = 4;

CLI::App* add_signal_task(CLI::App& signal, SignalRequest& request, const char* name,
                          const char* help, const char* example) {
  CLI::App* task = signal.add_subcommand(name, help);
  task->footer(fmt::format("Example:\n  ellone signal {} {}", name, example));
  task->preparse_callback([&request, name](std::size_t) {
    request.task = name;
    if (request.task == "denoise") request.order = 1;
  });
  task->add_option("input", request.input, "An array or a table; empty cells and NaN are gaps")
      ->type_name("FILE")
      ->required();
  task->add_option("-o,--output", request.output,
                   "Where to write the fit or the spikes; a table gets the time and the data too")
      ->type_name("FILE");
  task->add_option("--column", request.column, "The signal's column, by name or by number from 1")
      ->type_name("COLUMN")
      ->group("Problem");
  auto* time = task->add_option("--time", request.time,
                                "The column of times: numbers, or dates as in 2024-03-01 14:30")
                   ->type_name("COLUMN")
                   ->group("Problem");
  task->add_flag("--no-time", request.no_time, "Take the rows as evenly spaced, in their order")
      ->excludes(time)
      ->group("Problem");
  add_fits(*task, request.fit, "lam is chosen from the estimated noise");
  add_options(*task, request.options);
  add_table_flags(*task, request.files);
  add_closing(*task, request);
  return task;
}

}  // namespace

void add_signal(CLI::App& app, int& status) {
  CLI::App* signal =
      app.add_subcommand("signal", "Find the steps, the trend or the spikes in a series");
  SignalRequest& request = on_run(*signal, cli::signal, status);
  signal->require_subcommand(1);
  signal->footer("Example:\n  ellone signal trend prices.csv --column close --report trend.html");
  add_signal_task(*signal, request, "denoise", "Fit a level that changes in steps",
                  "levels.csv -o clean.csv");
  CLI::App* trend = add_signal_task(*signal, request, "trend", "Fit a line that bends at knots",
                                    "prices.csv --column close --time date -o trend.csv");
  CLI::App* deconvolve =
      add_signal_task(*signal, request, "deconvolve", "Find spikes that a known kernel has blurred",
                      "trace.npy --kernel decay.npy --origin 0 --nonnegative -o spikes.npy");
  trend
      ->add_option(
          "--order", request.order,
          "Of the differences: the pieces are constant for 1, lines for 2, parabolas for 3")
      ->check(CLI::Range(1, highest_trend_order).description(""))
      ->type_name("NUMBER")
      ->capture_default_str()
      ->group("Problem");
  deconvolve->add_option("--kernel", request.kernel, "What a spike of height 1 adds to the signal")
      ->type_name("FILE")
      ->required()
      ->group("Problem");
  deconvolve
      ->add_option("--origin", request.origin,
                   "The kernel's entry at the time of its spike, from 0; by default the middle")
      ->type_name("NUMBER")
      ->group("Problem");
  add_bounds(*deconvolve, request.bounds);
  deconvolve->add_flag("--nonnegative", request.nonnegative, "No spike is below 0")
      ->excludes("--bounds")
      ->group("Problem");
}

}  // namespace ellone::cli

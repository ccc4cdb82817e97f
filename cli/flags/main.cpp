#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <csignal>
#include <new>
#include <utility>

#include "ellone/core/interruption.hpp"
#include "ellone/core/suggestion.hpp"
#include "ellone/core/thread_limit.hpp"
#include "ellone/core/version.hpp"
#include "flags/flags.hpp"

namespace ellone::cli {
namespace {

volatile std::sig_atomic_t interrupted = 0;
bool has_solve_heard = false;  // of the signal

// For long work before a solve has a point to return. The solve has from one poll to the next to
// take the signal up.
void end_if_unheard() {
  static bool was_interrupted = false;
  if (std::exchange(was_interrupted, interrupted != 0) && !has_solve_heard) throw Interrupted();
}

void add_no_mpi(CLI::App& command) {
  command.add_flag(no_mpi_flag)
      ->description("Under mpirun, run by itself; so does ELLONE_NO_MPI=1");
  for (CLI::App* subcommand : command.get_subcommands({})) add_no_mpi(*subcommand);
}

void draw_progress(std::string_view line) {
  winsize window = {};
  const bool has_width = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0;
  fmt::print(stderr, "\r{}\x1b[K", line.substr(0, has_width ? window.ws_col - 1 : line.size()));
}

// A message on the first word that is no command or flag; empty if there is none.
std::string misspelling(const CLI::App& app, const std::vector<std::string>& words) {
  const CLI::App* command = &app;
  for (const std::string& word : words) {
    if (word == "--") break;
    std::vector<std::string> known;
    const bool is_flag = word.starts_with("--");
    const auto subcommands = command->get_subcommands({});
    if (is_flag) {
      for (const CLI::Option* option : command->get_options()) {
        for (const std::string& name : option->get_lnames()) known.push_back("--" + name);
      }
    } else if (!subcommands.empty() && !word.starts_with('-')) {
      for (const CLI::App* subcommand : subcommands) known.push_back(subcommand->get_name());
    }
    const std::string name = word.substr(0, word.find('='));
    if (!known.empty() && std::ranges::count(known, name) == 0)
      return fmt::format("unknown {} '{}'{}", is_flag ? "flag" : "command", name,
                         suggestion(name, known));
    if (!known.empty() && !is_flag) command = command->get_subcommand(name);
  }
  return "";
}

int run(int argc, char** argv) {
  CLI::App app("Sparse recovery with a proof of optimality", "ellone");
  app.set_version_flag("--version", fmt::format("ellone {}", version()));
  app.footer("Example:\n  ellone demo --report demo.html\nEach command has its own --help.");
  app.require_subcommand(0, 1);
  int status = bad_input;
  for (const auto add : {add_solve, add_path, add_image, add_signal, add_complete, add_convert,
                         add_compare, add_reproduce, add_generate, add_demo})
    add(app, status);
  add_no_mpi(app);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    if (!is_leader()) return 0;
    const std::string message = misspelling(app, {argv + 1, argv + argc});
    if (error.get_exit_code() != 0 && !message.empty())
      throw InputError(message + "; --help lists them");
    return app.exit(error) == 0 ? 0 : bad_input;
  }
  if (!is_leader()) return 0;
  if (app.get_subcommands().empty()) fmt::print(stderr, "{}", app.help());
  if (std::fflush(stdout) != 0)
    throw InputError(fmt::format("cannot write the standard output: {}", std::strerror(errno)));
  return status;
}

}  // namespace

// The first signal ends the solve at its best point; a second one ends the program.
void attend(Options& options) {
  for (const int signal : {SIGINT, SIGTERM}) {
    std::signal(signal, [](int received) {
      interrupted = 1;
      std::signal(received, SIG_DFL);
    });
  }
  options.cancel = [] { return has_solve_heard = interrupted != 0; };
  static const ThreadLimit limit(static_cast<int>(options.threads));
  static const InterruptionScope interruptions(team() == nullptr ? end_if_unheard : nullptr);
  if (!is_leader()) options.verbose = false;
  const char* terminal = std::getenv("TERM");
  const bool is_dumb = terminal != nullptr && std::string_view(terminal) == "dumb";
  if (isatty(STDERR_FILENO) != 0 && is_leader() && !is_dumb && !options.verbose)
    options.progress = draw_progress;
}

}  // namespace ellone::cli

int main(int argc, char** argv) {
  std::signal(SIGXFSZ, SIG_IGN);  // so that a write past the limit on a file's size is an error
  std::optional<ellone::cli::Ranks> ranks;
  // Rank 0 speaks for all: in words and, if they share its command, in its exit status.
  bool do_ranks_agree = false;
  const auto fail = [&](const char* cause, int status) {
    if (!ellone::cli::is_leader()) return do_ranks_agree ? 0 : status;
    std::fprintf(stderr, "ellone: %s\n", cause);
    return status;
  };
  try {
    const std::vector<std::string> arguments(argv + 1, argv + argc);
    ranks.emplace(arguments);
    ellone::cli::compare_arguments(arguments);
    do_ranks_agree = true;
    return ellone::cli::run(argc, argv);
  } catch (const ellone::cli::Interrupted&) {
    return fail("interrupted before the solve began; nothing is written", ellone::cli::not_proved);
  } catch (const std::bad_alloc&) {
    return fail("the problem does not fit in memory", ellone::cli::bad_input);
  } catch (const std::exception& error) {
    return fail(error.what(), ellone::cli::bad_input);
  }
}

// The flags of each command. Only this folder sees the flag parser.
#pragma once

#include <CLI/CLI.hpp>

#include "commands.hpp"
#include "ranks.hpp"

namespace ellone::cli {

// What several commands have.
void add_options(CLI::App& command, Options& options);
void add_fits(CLI::App& command, Fit& fit, const std::string& without_one = "A x = b");
void add_bounds(CLI::App& command, std::vector<std::string>& bounds);
void add_table_flags(CLI::App& command, ReadRules& rules);
void add_closing(CLI::App& command, Request& request);
// From words NAME=VALUE.
std::map<std::string, Setting> parse_settings(const std::vector<std::string>& pairs);
// Like CLI::IsMember, but it suggests the nearest.
CLI::Validator one_of(const std::vector<std::string>& words);

// Each command runs as the last step of the parse, and leaves its exit status there.
void add_solve(CLI::App& app, int& status);
void add_path(CLI::App& app, int& status);
void add_compare(CLI::App& app, int& status);
void add_reproduce(CLI::App& app, int& status);
void add_image(CLI::App& app, int& status);
void add_signal(CLI::App& app, int& status);
void add_complete(CLI::App& app, int& status);
void add_convert(CLI::App& app, int& status);
void add_generate(CLI::App& app, int& status);
void add_demo(CLI::App& app, int& status);

// Makes the signals and the terminal serve that solve.
void attend(Options& options);

// A request that lives as long as the command, and is run with it.
template <class Kind>
Kind& on_run(CLI::App& command, int (*run)(const Kind&), int& status) {
  const auto request = std::make_shared<Kind>();
  command.final_callback([request, run, &status] {
    constexpr bool takes_ranks =
        std::is_same_v<Kind, SolveRequest> || std::is_same_v<Kind, PathRequest>;
    if (!takes_ranks && !is_leader()) return;
    if constexpr (std::is_base_of_v<Request, Kind>) attend(request->options);
    status = run(*request);
  });
  return *request;
}

}  // namespace ellone::cli

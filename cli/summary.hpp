// What a command prints at its end, as text or as JSON.
#pragma once

#include <optional>

#include "commands.hpp"
#include "ellone/recover/series.hpp"

namespace ellone::cli {

struct SignalFindings {
  struct NamedEvent : Event {
    std::string when;  // its time in words
  };
  static constexpr std::size_t most_listed = 20;

  // So many of the events, in the order of time.
  std::vector<NamedEvent> largest(std::size_t count) const;

  std::string kind;  // "steps", "knots" or "spikes"
  std::string size_name, time_name;
  std::optional<double> noise;
  bool has_dates = false;
  std::vector<NamedEvent> events = {};
};

struct Findings {
  Fit fit;
  std::optional<double> error =
      {};  // the relative distance to the true signal, where that is known
  std::optional<Index> rank = {};
  std::vector<std::string> warnings = {};
  std::vector<double> intercept = {};
  std::optional<Array> coefficients = {};  // x, with its names
  std::optional<SignalFindings> signal = {};
};

struct PathFindings {
  Status status;
  Index calls;
  double seconds;
  std::optional<CrossValidation> validation;
  std::optional<Array> curve = {};         // a row for each point
  std::optional<Array> coefficients = {};  // at the best point
};

// A line for each guess about a file.
void print_notes(const ReadRules& rules);

// These return the exit status.
int summarise(const Summary& result, const Findings& findings, const Request& request);
int summarise(const PathFindings& findings, const Request& request);
int summarise(const Comparison& found, const std::string& criterion, const Request& request);

}  // namespace ellone::cli

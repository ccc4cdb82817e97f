// A signal and its times, from an array or from the columns of a table, and its way back to one.
#pragma once

#include "commands.hpp"
#include "ellone/io/times.hpp"
#include "ellone/recover/series.hpp"

namespace ellone::cli {

struct SignalTable {
  TimeSeries samples;
  Times clock;                  // how the times are written; their values are in `samples`
  std::string name, time_name;  // the second is empty if the samples have no times
  // Of the file: its shape if it is one vector, its precision, and its style and rows' names.
  Array like;
  std::vector<std::string> written_times;  // if they are text, and so among those names

  // As the file has it, if an event lies at one of its rows.
  std::string time_text(const Event& event) const;
  // The time, the data, the fit and any spikes, in the order of the file's rows.
  Array beside(const SeriesFit& found) const;
};

SignalTable read_signal(const SignalRequest& request);
std::vector<double> read_kernel(const SignalRequest& request);

}  // namespace ellone::cli

// The report of `ellone signal`.
#pragma once

#include "pages/page.hpp"
#include "signal_table.hpp"
#include "summary.hpp"

namespace ellone::cli {

void write_signal_page(Page& page, const SignalRequest& request, const SignalTable& signal,
                       const SeriesFit& found, const Findings& all);

}  // namespace ellone::cli

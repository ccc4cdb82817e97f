#include "report.hpp"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "commands.hpp"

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
  }
  return "";
}

void print_json(const Summary& result, std::optional<double> error, std::optional<Index> rank) {
  nlohmann::ordered_json fields = {{"status", to_string(result.status)},
                                   {"objective", result.objective},
                                   {"residual_norm", result.residual_norm},
                                   {"gap", result.gap},
                                   {"lower_bound", result.lower_bound},
                                   {"lam", result.lam},
                                   {"iterations", result.iterations},
                                   {"calls", result.calls},
                                   {"method", result.method},
                                   {"seconds", result.seconds}};
  if (rank) fields["rank"] = *rank;
  if (error) fields["error"] = *error;
  fmt::print("{}\n", fields.dump());
}

void print_text(const Summary& result, std::optional<double> error, std::optional<Index> rank) {
  fmt::print("status     {}: {}\n", to_string(result.status), meaning(result.status));
  if (error) fmt::print("error      {:.2e} (relative, to the true signal)\n", *error);
  if (rank) fmt::print("rank       {}\n", *rank);
  fmt::print("objective  {:.10g}\n", result.objective);
  fmt::print("residual   {:.6g}\n", result.residual_norm);
  fmt::print("gap        {:.2e}\n", result.gap);
  fmt::print("calls      {}\n", result.calls);
  fmt::print("time       {:.3f} s\n", result.seconds);
}

}  // namespace

int report(const Summary& result, bool json, std::optional<double> error,
           std::optional<Index> rank) {
  json ? print_json(result, error, rank) : print_text(result, error, rank);
  return result.status == Status::optimal ? proved : not_proved;
}

}  // namespace ellone::cli

#include <fmt/core.h>

#include "commands.hpp"
#include "ellone/problems/sensing.hpp"
#include "ellone/recover/recover.hpp"
#include "report.hpp"

namespace ellone::cli {

int demo(const DemoRequest& request) {
  const auto problem = problems::standard<double>(request.size, request.decibels, request.seed);
  const Eigen::Map<const Vector<double>> truth(problem.x.data(), request.size);
  if (!request.json) {
    fmt::print(
        "Recovering a signal of length {} with {} nonzeros over {} dB\n"
        "from {} of its DCT coefficients, with noise of deviation {}.\n\n",
        request.size, truth.count(), request.decibels, problem.b.size(), problem.noise);
  }
  const auto result =
      recover(problem.A, problem.b, l1<double>(), Noise{problem.noise}, request.options);
  return report(result, request.json, (result.x - truth).norm() / truth.norm());
}

}  // namespace ellone::cli

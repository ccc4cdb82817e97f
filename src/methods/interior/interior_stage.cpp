#include "methods/interior/interior_stage.hpp"

#include "methods/interior/dense_system.hpp"
#include "methods/interior/interior_monitor.hpp"
#include "methods/interior/recovery_polishing.hpp"
#include "operators/dense_matrix.hpp"

namespace ellone {
namespace {

// What the last digits of b and of A x are worth in the bound, which has <b, y> or <b, A y>.
double data_rounding(const WrittenOut& problem, const Result<double>& found) {
  const View<const double> b = problem.model.b;
  const bool is_dantzig = problem.model.fit.kind == Fit::Kind::delta;
  const Eigen::VectorXd paired = is_dantzig ? problem.A * found.dual : found.dual;
  const Eigen::VectorXd sizes =
      Eigen::Map<const Eigen::VectorXd>(b.data(), b.size())
          .cwiseAbs()
          .cwiseMax((problem.A * found.x.asDiagonal()).cwiseAbs().rowwise().maxCoeff());
  const Eigen::VectorXd terms = sizes.cwiseProduct(paired.head(b.size()));
  return 4 * epsilon<double> * VectorMath<double>(1).norm(terms);
}

}  // namespace

std::optional<Index> interior_cost(const Model<double>& model) {
  constexpr double typical_steps = InteriorPoint::typical_steps;
  const auto m = static_cast<double>(model.b.size());
  const auto n = static_cast<double>(model.A.domain().real_size());
  if (!can_write_out(model.A) ||
      2 * n * n * std::max(n, m / typical_steps) > DenseSystem::most_flops)
    return {};
  const auto [rows, columns] =
      RecoveryCones::size(model, StatedPenalty(model.penalty, model.A.domain()));
  const double step = DenseSystem::flops(rows, columns);
  if (step > DenseSystem::most_flops) return {};
  return std::lround(n + (2 * m * n * std::min(m, n) + typical_steps * step) /
                             flops_of_a_call(model.A));
}

std::optional<InteriorAnswer> solve_interior(const WrittenOut& problem, Fit fit,
                                             const Vector<double>& centre,
                                             const Evaluation& at_centre, double lower_bound,
                                             double tol, Driver& driver, Workspace& workspace) {
  const RecoveryCones cones(problem, fit, centre, at_centre, lower_bound);
  const ConeProgram& program = cones.program();
  if (!program.G.coeffs().allFinite() || !program.h.allFinite()) return {};
  DenseSystem system(program);
  InteriorPoint method(program, system, tol, workspace);
  const auto residual_norm = [&](const Eigen::VectorXd& x) {
    return VectorMath<double>(1).distance(problem.model.b, Eigen::VectorXd(problem.A * x));
  };
  InteriorMonitor monitor(
      method, program.c.size(), cones.objective_unit(),
      [&](const Eigen::VectorXd& variables) { return cones.point(variables); }, residual_norm);
  if (!monitor.run(driver)) return {};

  InteriorAnswer answer = {.unpolished = cones.point(method.best().x)};
  Result<double>& result = answer.result;
  result.status = method.has_converged() ? Status::optimal : Status::precision_limit;
  result.x = polished(problem, cones, method.best(), workspace);
  const bool has_bound = method.proofs().lower_bound() > 0;
  const Eigen::VectorXd z =
      has_bound ? method.proofs().dual() : Eigen::VectorXd::Zero(program.h.size());
  result.dual = cones.dual(z);
  result.lam = cones.lam(z);
  const double bound =
      method.proofs().lower_bound() * cones.objective_unit() - data_rounding(problem, result);
  result.lower_bound = bound > 0 ? bound : 0;
  return answer;
}

}  // namespace ellone

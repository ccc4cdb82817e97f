#include "methods/interior/recovery_polishing.hpp"

#include "linalg/decomposition.hpp"
#include "methods/interior/polishing.hpp"

namespace ellone {

Eigen::VectorXd polished(const WrittenOut& problem, const RecoveryCones& cones,
                         const InteriorPoint::Iterate& iterate, Workspace& workspace) {
  // A norm of little weight has a small t whatever its x, so polishing also asks that no move
  // change the residual by more than this share of its unit.
  constexpr double largest_move = 1e-4;
  const auto is_small = [&](double change_of_residual) {
    return std::abs(change_of_residual) <= largest_move * cones.residual_unit();
  };
  Eigen::VectorXd x = cones.point(iterate.x);
  for (const StatedTerm& term : problem.penalty.terms()) {
    if (!term.is_direct_nuclear() || term.factor == 0) continue;
    const Space& space = term.W.range();
    Decomposition svd(View<const double>(x),
                      {space.shape[0], space.shape[1], space.field, Decomposition::Kind::singular},
                      true, workspace);
    const auto is_negligible = [&](double s) { return is_small(s * problem.lengths.maxCoeff()); };
    if (std::ranges::none_of(svd.values(), is_negligible)) continue;
    std::ranges::replace_if(svd.values(), is_negligible, 0);
    svd.rebuild<double>(x);
  }

  Polisher polisher(x, problem.lengths);
  for (Index j = 0; j < x.size(); ++j) {
    if (problem.lower[j] == problem.upper[j]) polisher.fix(j, problem.lower[j]);
  }
  for (const auto& [j, bound, row] : cones.bounds()) {
    if (iterate.s[row] < iterate.z[row] && is_small((x[j] - bound) * problem.lengths[j]))
      polisher.fix(j, bound);
  }
  for (const auto& norm : cones.norms()) {
    const Eigen::MatrixXd& W = problem.W[norm.term];
    if (norm.cone) {  // one of t and the dual's distance from the boundary tends to 0
      const auto z = norm.cone->of(iterate.z);
      const auto is_near_zero = [&](Index i) {
        return is_small(W.row(i).dot(x) /
                        W.row(i).cwiseAbs().cwiseQuotient(problem.lengths.transpose()).maxCoeff());
      };
      if (iterate.s[norm.cone->first] > 1 - z.tail(z.size() - 1).norm() / z[0] ||
          !std::ranges::all_of(norm.rows, is_near_zero))
        continue;
    }
    for (const Index i : norm.rows) {
      Polisher::Row row;
      for (Index j = 0; j < W.cols(); ++j) {
        if (W(i, j) != 0) row.emplace_back(j, W(i, j));
      }
      polisher.require(row);
    }
  }
  return polisher.result().cwiseMax(problem.lower).cwiseMin(problem.upper);
}

}  // namespace ellone

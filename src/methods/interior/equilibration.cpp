#include "methods/interior/equilibration.hpp"

#include "core/median.hpp"

namespace ellone {
namespace {

// Sweeps toward geometric means of 1, which forget the units that G came in (Curtis and Reid, IMA
// J. Appl. Math. 10, 1972), and then toward largest entries of 1 (Ruiz, RAL-TR-2001-034).
constexpr int mean_sweeps = 8, largest_sweeps = 3;

// A centre on its bounds shows no distance, so a move of 1 is worth at least this share of its
// objective.
constexpr double least_worth = 1e-4;

// In logarithms to the base 2.
struct Scales {
  explicit Scales(const ConeProgram& program)
      : G(program.G), columns(Eigen::VectorXd::Zero(G.cols())) {
    for (double& entry : G.coeffs()) entry = std::log2(std::abs(entry));
    Index count = 1;  // all the squares are group 0
    for (const Cone& cone : program.cones) {
      const bool is_by_rows =
          cone.kind == Cone::Kind::nonnegative || cone.kind == Cone::Kind::equality;
      for (Index i = 0; i < cone.size; ++i) {
        count += (i == 0 || is_by_rows) && cone.kind != Cone::Kind::squares ? 1 : 0;
        group_of.push_back(cone.kind == Cone::Kind::squares ? 0 : count - 1);
      }
    }
    groups = entries = Eigen::VectorXd::Zero(count);
    for_entries(G, [&](Index i, Index, double) { ++entries[group_of[i]]; });
  }

  // visit(group, column, the logarithm of the scaled entry)
  template <class Visit>
  void for_scaled(const Visit& visit) const {
    for_entries(G, [&](Index i, Index j, double size) {
      visit(group_of[i], j, size + groups[group_of[i]] + columns[j]);
    });
  }

  // A row with one entry says nothing of the unit of its column.
  void toward_means() {
    Eigen::VectorXd sums = 0 * columns, counts = sums;
    for_scaled([&](Index group, Index j, double size) {
      if (entries[group] == 1) return;
      sums[j] += size;
      ++counts[j];
    });
    columns.array() -= sums.array() / counts.array().max(1);
    sums = 0 * groups;
    for_scaled([&](Index group, Index, double size) { sums[group] += size; });
    groups.array() -= sums.array() / entries.array().max(1);
  }

  void toward_largest() {
    Eigen::VectorXd of_groups = Eigen::VectorXd::Constant(groups.size(), -infinity);
    Eigen::VectorXd of_columns = Eigen::VectorXd::Constant(columns.size(), -infinity);
    for_scaled([&](Index group, Index j, double size) {
      of_groups[group] = std::max(of_groups[group], size);
      of_columns[j] = std::max(of_columns[j], size);
    });
    groups.array() -= of_groups.array().isFinite().select(of_groups.array() / 2, 0);
    columns.array() -= of_columns.array().isFinite().select(of_columns.array() / 2, 0);
  }

  SparseMatrix G;
  std::vector<Index> group_of;  // of each row
  Eigen::VectorXd columns, groups, entries;
};

double whole_power(double logarithm) { return std::exp2(std::round(logarithm)); }

// How far x must move to meet a row, or if that is less, the typical distance to one.
double typical_move(const ConeProgram& program, const Eigen::VectorXd& rows) {
  std::vector<double> distances;
  double farthest = 0;
  for (const Cone& cone : program.cones) {
    for (Index i = cone.first; i < cone.first + cone.size; ++i) {
      const double slack = rows[i] * program.h[i];
      if (slack != 0) distances.push_back(std::abs(slack));
      const bool is_room = cone.kind == Cone::Kind::nonnegative ||
                           (cone.kind == Cone::Kind::second_order && i == cone.first);
      farthest = std::max(farthest, is_room ? -slack : std::abs(slack));
    }
  }
  if (distances.empty()) return 1;
  return std::max(farthest, median_of(std::move(distances)));
}

}  // namespace

ConeUnits equilibrate(ConeProgram& program) {
  Scales scales(program);
  for (int sweep = 0; sweep < mean_sweeps; ++sweep) scales.toward_means();
  for (int sweep = 0; sweep < largest_sweeps; ++sweep) scales.toward_largest();
  const Eigen::VectorXd of_groups = scales.groups.unaryExpr(&whole_power);
  Eigen::VectorXd rows(program.h.size());
  for (Index i = 0; i < rows.size(); ++i) rows[i] = of_groups[scales.group_of[i]];
  ConeUnits units = {.x = scales.columns.unaryExpr(&whole_power)};
  const double worth = least_worth * std::abs(program.constant);
  const double least_move =
      std::min(worth / (program.c.cwiseProduct(units.x).lpNorm<Eigen::Infinity>() + tiny_square),
               scales.entries[0] > 0 ? std::sqrt(worth) * of_groups[0] : infinity);
  const double move = whole_power(
      std::log2(std::max(typical_move(program, rows), program.c.isZero(0) ? 0 : least_move)));
  units.x *= move;
  program.c.array() *= units.x.array();
  const double steepest = std::max(program.c.lpNorm<Eigen::Infinity>(),
                                   scales.entries[0] > 0 ? std::pow(move / of_groups[0], 2) : 0);
  const double root = steepest > 0 ? whole_power(std::log2(steepest) / 2) : 1;
  for (Index i = 0; i < rows.size(); ++i)
    rows[i] = scales.group_of[i] == 0 ? 1 / root : rows[i] / move;
  for (Index j = 0; j < program.G.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(program.G, j); entry; ++entry)
      entry.valueRef() *= rows[entry.row()] * units.x[j];
  }
  program.h.array() *= rows.array();
  units.objective = root * root;
  units.z = units.objective * rows;
  program.c /= units.objective;
  program.constant /= units.objective;
  program.least /= units.objective;
  program.is_equilibrated = true;
  return units;
}

}  // namespace ellone

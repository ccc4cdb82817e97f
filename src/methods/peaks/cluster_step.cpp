#include "methods/peaks/cluster_step.hpp"

namespace ellone {
namespace {

// Of the diagonal, so that columns which depend on each other have a factor too.
constexpr double least_ridge = 1e-13, most_ridge = 1e-4, ridge_growth = 1e3;
constexpr int most_step_halvings = 30;
// The interior-point method ends once its gap has fallen to this share of the first.
constexpr double last_gap_share = 1e-10, boundary_share = 0.99;
constexpr int most_interior_steps = 40;

}  // namespace

ClusterStep::ClusterStep(Data data, double most_flops)
    : data_(std::move(data)),
      gram_entries_(data_.values.size()),
      directions_(data_.x.size()),
      diagonal_(data_.squares.array() + data_.ridge),
      right_side_(data_.g - data_.ridge * data_.x) {
  for (Part& part : data_.parts) linearise(part);
  factor_ =
      SparseFactor::of(data_.pattern, std::vector<signed char>(data_.x.size(), 1), most_flops);
}

// One that enters has the curvature at the radius which it would reach alone.
void ClusterStep::linearise(Part& part) {
  part.radius = part.of(data_.x).norm();
  const double slope = part.of(data_.g).norm();
  part.of(directions_) =
      part.radius > 0 ? part.of(data_.x) / part.radius : part.of(data_.g) / slope;
  const bool is_up = directions_[part.first] > 0;
  part.far_end = is_up ? part.upper : -part.lower;
  part.near_end = part.price > 0 ? 0 : is_up ? part.lower : -part.upper;
  part.of(right_side_) -= part.price * part.of(directions_);
  if (part.size == 1) return;
  part.first_pair = data_.values.size();
  for (Index i = part.first; i < part.first + part.size; ++i) {
    for (Index j = part.first; j < i; ++j) data_.pattern.emplace_back(j, i);
  }
  data_.values.resize(data_.pattern.size());
  const double curvature =
      part.price /
      (part.radius > 0 ? part.radius : (slope - part.price) / part.of(diagonal_).mean());
  part.of(diagonal_).array() += curvature;
  add_outer_product(part, -curvature, diagonal_, data_.values);
}

// Of its direction.
void ClusterStep::add_outer_product(const Part& part, double factor, Vector& diagonal,
                                    std::vector<double>& values) const {
  std::size_t pair = part.first_pair;
  for (Index i = part.first; i < part.first + part.size; ++i) {
    diagonal[i] += factor * directions_[i] * directions_[i];
    for (Index j = part.first; j < i; ++j)
      values[pair++] += factor * directions_[i] * directions_[j];
  }
}

bool ClusterStep::factorise(const Vector& diagonal, const std::vector<double>& values) {
  for (double ridge = least_ridge; ridge <= most_ridge; ridge *= ridge_growth) {
    if (factor_->factorise(Vector((1 + ridge) * diagonal), values)) return true;
  }
  return false;
}

auto ClusterStep::times_hessian(const Vector& d) const -> Vector {
  Vector product = diagonal_.cwiseProduct(d);
  for (std::size_t k = 0; k < data_.values.size(); ++k) {
    const auto [i, j] = data_.pattern[k];
    product[i] += data_.values[k] * d[j];
    product[j] += data_.values[k] * d[i];
  }
  return product;
}

std::optional<double> ClusterStep::end_passed(const Part& part, const Vector& d,
                                              double length) const {
  const double radius = part.radius + length * along(part, d);
  if (radius >= part.far_end) return part.far_end;
  return radius <= part.near_end ? std::optional(part.near_end) : std::nullopt;
}

// Those parts, and any that it would take beyond an end.
auto ClusterStep::step_holding(Ends ends) -> std::optional<Vector> {
  const Index n = data_.x.size();
  Vector held = Vector::Zero(n), d;
  std::vector<char> is_held(n);
  std::vector<double> values = data_.values;
  for (bool is_first = true;; is_first = false) {
    bool has_changed = is_first;
    for (std::size_t k = 0; k < ends.size(); ++k) {
      const Part& part = data_.parts[k];
      if (!ends[k] && !is_first) ends[k] = end_passed(part, d, 1);
      if (ends[k] && is_held[part.first] == 0) {
        part.of(held) = *ends[k] * part.of(directions_) - part.of(data_.x);
        std::fill_n(&is_held[part.first], part.size, 1);
        has_changed = true;
      }
      if (ends[k] && !is_first) part.of(d) = part.of(held);
    }
    if (!has_changed) return d;
    d = right_side_;
    for (std::size_t k = 0; k < values.size(); ++k) {
      const auto [i, j] = data_.pattern[k];
      if ((is_held[i] | is_held[j]) == 0) continue;
      values[k] = 0;
      d[i] -= data_.values[k] * held[j];
      d[j] -= data_.values[k] * held[i];
    }
    if (!factorise(diagonal_, values)) return {};
    factor_->solve(d);
  }
}

// Mehrotra's method. A slack falls faster than its multiplier at an end that holds.
auto ClusterStep::interior_step(Ends& ends) -> std::optional<Vector> {
  using Array = Eigen::ArrayXd;
  const std::vector<Part>& parts = data_.parts;
  const double slope = right_side_.cwiseAbs().mean();
  const double room = std::max(data_.x.cwiseAbs().mean(), slope / diagonal_.mean());
  Vector d = Vector::Zero(data_.x.size());
  struct Side {
    std::size_t part;
    double sign, end;
  };
  std::vector<Side> sides;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const Part& part = parts[k];
    const double margin = std::min(room, (part.far_end - part.near_end) / 4);
    const double start = std::clamp(part.radius, part.near_end + margin, part.far_end - margin);
    part.of(d) = (start - part.radius) * part.of(directions_);
    if (std::isfinite(part.near_end)) sides.push_back({k, 1, part.near_end});
    if (std::isfinite(part.far_end)) sides.push_back({k, -1, part.far_end});
  }
  const Index count = std::ssize(sides);
  Array s(count), ds(count), dz(count);
  for (Index i = 0; i < count; ++i) {
    const Part& part = parts[sides[i].part];
    s[i] = sides[i].sign * (part.radius + along(part, d) - sides[i].end);
  }
  Vector rest = right_side_ - times_hessian(d), move;
  Array z = room * rest.cwiseAbs().mean() / s;
  const double first_gap = (s * z).sum();
  // Toward s z = target. Returns the length that reaches the boundary.
  const auto find_move = [&](const Array& target) {
    move = rest;
    for (Index i = 0; i < count; ++i) {
      const Part& part = parts[sides[i].part];
      part.of(move) += sides[i].sign * target[i] / s[i] * part.of(directions_);
    }
    factor_->solve(move);
    for (Index i = 0; i < count; ++i) ds[i] = sides[i].sign * along(parts[sides[i].part], move);
    dz = (target - z * ds) / s - z;
    return 1 / std::max(boundary_share, -(ds / s).min(dz / z).minCoeff());
  };
  for (int step = 0; step < most_interior_steps && (s * z).sum() > last_gap_share * first_gap;
       ++step) {
    Vector diagonal = diagonal_;
    std::vector<double> values = data_.values;
    for (Index i = 0; i < count; ++i)
      add_outer_product(parts[sides[i].part], z[i] / s[i], diagonal, values);
    if (!factorise(diagonal, values)) return {};
    const double gap = (s * z).sum(), affine = std::min(1.0, find_move(Array::Zero(count)));
    const double left = ((s + affine * ds) * (z + affine * dz)).sum() / gap;
    const double length =
        boundary_share * find_move(std::pow(left, 3) * gap / static_cast<double>(count) - ds * dz);
    std::ranges::fill(ends, std::nullopt);
    for (Index i = 0; i < count; ++i) {
      if (ds[i] / s[i] < dz[i] / z[i]) ends[sides[i].part] = sides[i].end;
    }
    d += length * move;
    s += length * ds;
    z += length * dz;
    rest = right_side_ - times_hessian(d);
  }
  return d;
}

// That much of the move, cut at the ends.
auto ClusterStep::if_better(const Vector& d, double length) const -> std::optional<Vector> {
  Vector x = data_.x + length * d;
  double change = 0;
  for (const Part& part : data_.parts) {
    // One that is held gets to its end only to rounding. Adding 0 turns -0 into 0.
    if (const auto end = end_passed(part, d, length * (1 + least_ridge)))
      part.of(x) = (*end * part.of(directions_)).array() + 0.0;
    change += part.price * (part.of(x).norm() - part.radius);
  }
  const Vector move = x - data_.x;
  change +=
      move.dot(data_.squares.cwiseProduct(move) / 2 + data_.ridge / 2 * (x + data_.x) - data_.g);
  for (std::size_t k = 0; k < gram_entries_; ++k)
    change += data_.values[k] * move[data_.pattern[k].first] * move[data_.pattern[k].second];
  if (change <= least_ridge * data_.g.cwiseProduct(data_.x).lpNorm<1>()) return x;
  return {};
}

auto ClusterStep::next_point() -> std::optional<Vector> {
  Ends ends(data_.parts.size());
  const auto held_point = [&] {
    const auto d = step_holding(ends);
    return d ? if_better(*d, 1) : std::nullopt;
  };
  if (auto x = held_point()) return x;
  auto d = interior_step(ends);
  if (auto x = d ? held_point() : std::nullopt) return x;
  for (std::size_t k = 0; d && k < ends.size(); ++k) {
    const Part& part = data_.parts[k];
    if (ends[k]) part.of(*d) = *ends[k] * part.of(directions_) - part.of(data_.x);
  }
  for (int halving = 0; d && halving < most_step_halvings; ++halving) {
    if (auto x = if_better(*d, std::ldexp(1, -halving))) return x;
  }
  return {};
}

}  // namespace ellone

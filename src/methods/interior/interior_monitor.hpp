// Shows the driver the iterates of the interior-point method.
#pragma once

#include "driver/driver.hpp"
#include "methods/interior/interior_point.hpp"

namespace ellone {

class InteriorMonitor final : public Monitor {
 public:
  using Vector = Eigen::VectorXd;

  // These take the program's variables to x, and x to the norm of its residual.
  InteriorMonitor(InteriorPoint& method, Index variables, double objective_unit,
                  std::function<Vector(const Vector&)> point,
                  std::function<double(const Vector&)> residual_norm)
      : method_(method),
        origin_(Vector::Zero(variables)),
        unit_(objective_unit),
        point_(std::move(point)),
        residual_norm_(std::move(residual_norm)) {}

  // Returns whether there is an iterate to use.
  bool run(Driver& driver) {
    const Driver::Following following(driver, *this);
    return driver.run_unjudged(method_) != Outcome::failed && method_.best().error < infinity;
  }

  bool review() override { return false; }
  void release_point() override {}

  std::vector<double> point() const override {
    const Vector x = best_point();
    return {x.begin(), x.end()};
  }

  Standing standing() const override {
    const InteriorPoint::Iterate& best = method_.best();
    const double gap = (best.objective - method_.proofs().lower_bound()) / std::abs(best.objective);
    return {.objective = best.objective * unit_,
            .residual_norm = residual_norm_(best_point()),
            .gap = std::min(1.0, std::max(best.error, gap))};
  }

 private:
  Vector best_point() const {
    return point_(method_.best().x.size() > 0 ? method_.best().x : origin_);
  }

  InteriorPoint& method_;
  Vector origin_;
  double unit_;
  std::function<Vector(const Vector&)> point_;
  std::function<double(const Vector&)> residual_norm_;
};

}  // namespace ellone

// A step of Newton's method on min |A x - b|^2 / 2 + ridge |x|^2 / 2 + the sum of price |x_part|.
// Each part moves along its direction, which is that of x or else of its slope, between two ends,
// and across that direction its norm has a curvature. That is a quadratic program with bounds.
#pragma once

#include <optional>

#include "linalg/sparse_factor.hpp"

namespace ellone {

class ClusterStep {
 public:
  using Vector = Eigen::VectorXd;
  struct Part {
    template <class V>
    auto of(V& v) const {
      return v.segment(first, size);
    }

    Index first, size;
    double price, lower, upper;
    double radius = 0, near_end = 0, far_end = 0;  // along its direction
    std::size_t first_pair = 0;                    // of its own entries in the pattern
  };
  struct Data {
    double ridge;
    std::vector<Part> parts = {};
    Vector x = {}, g = {}, squares = {};  // g = Aᵀ (b - A x), and the diagonal of Aᵀ A
    SparseFactor::Pattern pattern = {};   // and its other entries
    std::vector<double> values = {};
  };

  ClusterStep(Data data, double most_flops);
  bool has_factor() const { return factor_ != nullptr; }

  // A better x, if it finds one. It lets go of all the parts that the step would take beyond an end
  // or, if that gains nothing, of those that an interior-point method finds to belong there.
  std::optional<Vector> next_point();

 private:
  using Ends = std::vector<std::optional<double>>;  // at which each part is held

  void linearise(Part& part);
  void add_outer_product(const Part& part, double factor, Vector& diagonal,
                         std::vector<double>& values) const;
  bool factorise(const Vector& diagonal, const std::vector<double>& values);
  Vector times_hessian(const Vector& d) const;
  double along(const Part& part, const Vector& d) const {
    return part.of(directions_).dot(part.of(d));
  }
  std::optional<double> end_passed(const Part& part, const Vector& d, double length) const;
  std::optional<Vector> step_holding(Ends ends);
  std::optional<Vector> interior_step(Ends& ends);
  std::optional<Vector> if_better(const Vector& d, double length) const;

  Data data_;
  std::size_t gram_entries_;  // of the pattern, after which the norms' curvatures come
  Vector directions_, diagonal_, right_side_;
  std::unique_ptr<SparseFactor> factor_;
};

}  // namespace ellone

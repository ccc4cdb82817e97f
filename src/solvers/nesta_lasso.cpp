// Gu, Lim and Wu's NESTA-LASSO: Algorithm 1 without restarts, Algorithm 2 with one every K steps,
// and Algorithm 3 with one whenever the gap has fallen by e^2.
#include "solvers/lasso_solver.hpp"

namespace ellone {
namespace {

template <class Real>
class NestaLasso final : public LassoSolver<Real> {
 public:
  explicit NestaLasso(const Setup<Real>& setup)
      : LassoSolver<Real>(setup),
        restart_(setup.options.word("restart", setup.options.has("K") ? "fixed" : "optimal")),
        K_(std::lround(setup.options.number("K", 50))),
        backtracks_(!setup.options.has("L")),
        L_(backtracks_ ? std::pow(setup.problem.spectrum.norm, 2) / 2
                       : setup.scaled_curvature(setup.options.number("L", 0))),
        y_(setup.problem.n()),
        centre_(setup.problem.n()),
        next_(setup.problem.n()),
        next_r_(setup.problem.m()) {}

  void iterate() override {
    if (is_time_to_restart()) return restart();
    const auto& problem = this->problem_;
    const auto& math = problem.math;
    const auto k = static_cast<double>(k_);
    const double tau = 2 / (k + 3);
    while (true) {
      // centre = c - h / L, with g the descent direction
      math.add(centre_, (k + 1) / 2 / L_, this->g_);
      z_threshold_ = project(centre_, z_threshold_ * (k + 2) / std::max(k, 1.0), next_);
      math.combine(y_, 1, this->x_, 1 / L_, this->g_);
      y_threshold_ = project(y_, y_threshold_, y_);
      math.combine(next_, tau, next_, 1 - tau, y_);
      if (problem.R.has_offset_bounds()) problem.R.prox(next_, 0, next_);  // against rounding
      problem.residual(next_, next_r_);
      if (!backtracks_ || !raise_L()) break;
      math.add(centre_, -(k + 1) / 2 / (L_ / growth), this->g_);
    }
    std::swap(this->x_, next_);
    std::swap(this->r_, next_r_);
    this->arrive(problem.R.value(this->x_));
    ++k_;
  }

 private:
  static constexpr double growth = 1.5;

  double project(View<const Real> u, double guess, View<Real> out) const {
    const double threshold = this->problem_.R.projection_threshold(u, this->level(), guess);
    this->problem_.R.prox(u, threshold, out);
    return threshold;
  }

  // The curvature is tested along the move of x, whose image is known without a further call. An L
  // that is too small shows there, as an oscillation; momentum is stable up to a curvature of 4L/3.
  bool raise_L() {
    const auto& problem = this->problem_;
    const double image = problem.math.distance(next_r_, this->r_) - 4 * problem.residual_noise();
    if (image <= std::sqrt(1.25 * L_) * problem.math.distance(next_, this->x_)) return false;
    L_ *= growth;
    return true;
  }

  void begin() override {
    this->problem_.math.copy(centre_, this->x_);
    k_ = 0;
    z_threshold_ = y_threshold_ / 4;
    first_gap_ = this->gap();
    if (backtracks_) L_ /= 1.25;
  }

  bool is_time_to_restart() const {
    if (restart_ == "fixed") return k_ == K_;
    return restart_ == "optimal" && k_ > 0 && this->gap() <= reduction_ * first_gap_;
  }

  // The new centre is a projected gradient step from y.
  void restart() {
    const auto& problem = this->problem_;
    const double gap = this->gap();
    problem.residual(y_, this->r_);
    problem.adjoint(this->r_, this->g_);
    const Move move = LassoSolver<Real>::project(y_, 1 / L_, this->g_, y_threshold_, this->x_);
    problem.residual(this->x_, this->r_);
    this->arrive(move.penalty);
    begin();
    // A restart that raises the gap has not helped, so the next must wait for as much again.
    const bool helped = first_gap_ <= gap;
    reduction_ = std::exp(helped ? -2 : -4);
  }

  std::string restart_;
  Index K_;
  bool backtracks_;
  double L_;
  Index k_ = 0;
  double first_gap_ = 0;
  double reduction_ = std::exp(-2);
  double y_threshold_ = 0;
  double z_threshold_ = 0;
  Buffer<Real> y_, centre_, next_, next_r_;
};

}  // namespace

template <class Real>
std::unique_ptr<Solver> make_nesta_lasso(const Setup<Real>& setup) {
  return for_form<Real>(setup, std::make_unique<NestaLasso<Real>>(setup));
}

template std::unique_ptr<Solver> make_nesta_lasso(const Setup<float>&);
template std::unique_ptr<Solver> make_nesta_lasso(const Setup<double>&);

}  // namespace ellone

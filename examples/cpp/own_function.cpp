// Sparse robust regression with a loss of your own: the sum of sqrt(1 + r^2) over the residuals.
#include <cmath>
#include <cstdio>
#include <ellone/ellone.hpp>

int main() {
  namespace fn = ellone::functions;
  using In = ellone::View<const double>;
  const auto value = [](In r) {
    double sum = 0;
    for (const double entry : r) sum += std::hypot(1, entry);
    return sum;
  };
  const auto gradient = [](In r, ellone::View<double> g) {
    for (ellone::Index i = 0; i < r.size(); ++i) g[i] = r[i] / std::hypot(1, r[i]);
  };
  const auto loss = fn::custom<double>({.value = value, .gradient = gradient, .least = 0});

  auto problem = ellone::problems::standard<double>(4096, 40, 1);
  problem.b[0] += 1000;  // an outlier
  const auto r = ellone::minimize(fn::shift(loss, problem.b), problem.A, 0.1 * fn::l1<double>());
  std::printf("objective %g, gap %.1e, %td calls\n", r.objective, r.gap, r.calls);
  return r.status == ellone::Status::optimal ? 0 : 1;
}

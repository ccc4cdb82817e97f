// Recovers 40 spikes among 4096 samples from 512 noisy DCT coefficients.
#include <ellone/ellone.hpp>
#include <iostream>

int main() {
  const ellone::Index n = 4096;
  const ellone::Index m = 512;
  const auto rows = ellone::problems::random_rows(n, m, /*seed=*/1);
  const auto truth = ellone::problems::dynamic_range_signal(n, 40, /*decibels=*/60, /*seed=*/1);

  const auto A = ellone::select(ellone::dct<double>({n}), rows);
  std::vector<double> b(m);
  A.apply(truth, b);
  const auto noise = ellone::problems::gaussian_noise(m, 0.1, /*seed=*/1);
  for (ellone::Index i = 0; i < m; ++i) b[i] += noise[i];

  const auto r = ellone::recover(A, b, ellone::l1<double>(), ellone::Noise{0.1});
  std::cout << to_string(r.status) << ": gap " << r.gap << " after " << r.calls << " calls\n";
  return r.status == "optimal" ? 0 : 1;
}

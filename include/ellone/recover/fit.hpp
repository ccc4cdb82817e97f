// How A x must match b.
#pragma once

namespace ellone {

struct Fit {
  enum class Kind { exact, eps, noise, lam, lam_ratio, tau, delta };

  Kind kind = Kind::exact;
  double value = 0;
};

/// min R(x) such that A x = b
struct Exact : Fit {};

/// min R(x) such that |A x - b| <= eps
struct Eps : Fit {
  explicit Eps(double eps) : Fit{Kind::eps, eps} {}
};

/// The same with eps = noise sqrt(m + 2 sqrt(2m)), for m measurements of that standard deviation.
struct Noise : Fit {
  explicit Noise(double noise) : Fit{Kind::noise, noise} {}
};

/// min |A x - b|^2 / 2 + lam R(x)
struct Lam : Fit {
  explicit Lam(double lam) : Fit{Kind::lam, lam} {}
};

/// The same with lam = ratio times the smallest lam at which R(x) = 0.
struct LamRatio : Fit {
  explicit LamRatio(double ratio) : Fit{Kind::lam_ratio, ratio} {}
};

/// min |A x - b|^2 / 2 such that R(x) <= tau
struct Tau : Fit {
  explicit Tau(double tau) : Fit{Kind::tau, tau} {}
};

/// The Dantzig selector: min R(x) such that no entry of Aᴴ (A x - b) is larger than delta. With a
/// nuclear norm in R, no singular value of it.
struct Delta : Fit {
  explicit Delta(double delta) : Fit{Kind::delta, delta} {}
};

}  // namespace ellone

// A sum of convex functions as the costs and the rows of a cone program. Its first variables are
// the entries of the functions' arguments, and the functions add others, such as the t of |w| <= t.
#pragma once

#include <span>

#include "functions/parts.hpp"

namespace ellone {

// Rows whose slacks s lie in one cone.
struct Cone {
  enum class Kind {
    equality,      // s = 0
    squares,       // no cone: the objective has |s|^2 / 2
    nonnegative,   // each entry
    second_order,  // s_0 >= the length of the others, if there are any
    semidefinite,  // the lower triangle by columns, with sqrt(2) on the entries off the diagonal
  };

  template <class Vector>
  auto of(Vector& stacked) const {
    return stacked.segment(first, size);
  }
  bool is_proper() const { return kind != Kind::equality && kind != Kind::squares; }
  Index side() const { return std::lround((std::sqrt(8.0 * size + 1) - 1) / 2); }

  Kind kind;
  Index first;
  Index size;
};

// constant + factor * variable
struct Scalar {
  friend Scalar operator*(double c, Scalar w) { return {c * w.constant, w.variable, c * w.factor}; }
  friend Scalar operator-(Scalar w, double c) { return {w.constant - c, w.variable, w.factor}; }

  double constant = 0;
  Index variable = -1;
  double factor = 0;
};

// scale * (the variables from `first` on) + shift
struct Argument {
  Index size() const { return space.real_size(); }
  Scalar operator[](Index j) const { return {shift.empty() ? 0 : shift[j], first + j, scale}; }
  // The real numbers of those entries.
  std::vector<Scalar> entries(Index from, Index count) const;
  Argument times(double c) const;
  Argument part(Index from, const Space& own) const;

  Space space;
  Index first;
  double scale = 1;
  std::vector<double> shift = {};
};

class ConeStatement {
 public:
  using Kind = Cone::Kind;
  using Scalars = std::span<const Scalar>;

  struct Term {
    Index row, variable;
    double factor;
  };
  // If the slacks of that cone, or of those rows, are all 0, then so are some of `vanishing`.
  struct Kink {
    Cone cone;
    Index first, count;
    bool is_of_norm;
  };
  // Of a smooth function of one number.
  struct Taylor {
    double point, value, slope, curvature;
  };
  // Rows that stand for a smooth function, each by the expansion of its entry.
  struct Expansion {
    Index first_row;
    double factor;
    std::vector<Taylor> entries;
    std::function<double(Index entry, double slope)> conjugate;
  };

  // `centre` has the arguments' entries near which the answer is expected.
  ConeStatement(View<const double> centre, Workspace& workspace)
      : costs(centre.size()), centre_(centre), workspace_(workspace) {}

  // Adds factor f(w). False if f has no such form.
  bool add(const Function<double>& f, const Argument& w, double factor);

  Context context(const Argument& w) const { return {w.space, workspace_}; }
  double at_centre(Scalar w) const;
  Scalar new_variable();
  Argument new_variables(const Space& space);
  void add_cost(Scalar w);
  // The costs that `state` adds go into a row that keeps their sum at most t. Returns that row.
  Index at_most(Scalar t, const std::function<void()>& state);

  // A row whose slack is the sum. Rows of one kind join, except the cones that open() begins.
  Index add_row(Kind kind, Scalars sum);
  Index add_row(Kind kind, std::initializer_list<Scalar> sum) {
    return add_row(kind, Scalars(sum.begin(), sum.size()));
  }
  void open(Kind kind) { cones.push_back({kind, std::ssize(constants), 0}); }

  void keep_between(Scalar w, double lower, double upper);
  void keep_length_below(Scalars w, Scalar t);
  // The same for a new t. With an infinite weight w is 0.
  void add_length(Scalars w, double weight);
  // The weighted sum over groups of their lengths, or of their largest moduli. Weights that are far
  // above those that the centre pays are lowered, which leaves a lower bound true.
  void add_groups(const Argument& w, const std::vector<std::vector<Index>>& groups,
                  std::vector<double> weights, bool are_maxima, double factor);
  void add_squares(const Argument& w, double factor);
  void add_smooth(const Argument& w, double factor,
                  const std::function<Taylor(Index entry, double point)>& expand,
                  std::function<double(Index entry, double slope)> conjugate);

  // These take w as a matrix of so many rows, and are false if that is too large.
  bool keep_semidefinite(const Argument& w, Index side);
  bool add_nuclear(const Argument& w, Index rows, double factor);
  bool keep_spectral_below(const Argument& w, Index rows, Scalar t);

  // The slack of row i is constants[i] plus its terms.
  std::vector<Cone> cones;
  std::vector<double> constants;
  std::vector<Term> terms;
  std::vector<double> costs;  // of each variable
  long double constant_cost = 0;
  double constant_size = 0;  // of the terms of that

  std::vector<Kink> kinks;
  std::vector<Scalar> vanishing;
  std::vector<Index> symmetry_rows;  // equalities that the data may meet already, but for rounding
  std::vector<Expansion> expansions;
  bool has_lowered_weights = false;

 private:
  void add_kink(Index first_row, Kind kind, Scalars w, bool is_of_norm);
  bool add_bordered(const Argument& w, Index rows, const std::function<Scalar(bool)>& corner);

  View<const double> centre_;
  Workspace& workspace_;
  std::vector<Scalar>* limited_ = nullptr;  // where the costs go
};

// A function that a cone program can state.
struct HasCones {
  virtual ~HasCones() = default;
  virtual bool add_cones(ConeStatement& cones, const Argument& w, double factor) const = 0;
};

// Cone programs are in double precision, so they never meet a function in single.
template <class Real>
bool add_cones_of(const Function<Real>& f, ConeStatement& cones, const Argument& w, double factor) {
  if constexpr (std::is_same_v<Real, double>) return cones.add(f, w, factor);
  return false;
}

}  // namespace ellone

#include "model/recognition.hpp"

#include "core/random.hpp"
#include "ellone/operators/basic.hpp"
#include "ellone/operators/transforms.hpp"

namespace ellone {
namespace {

// Linear maps that agree to the last bit on a random vector are the same.
template <class Real>
bool is_same_map(const Operator<Real>& W, const Operator<Real>& other, Workspace& workspace) {
  if (W.range().shape != other.range().shape || W.range().field != other.range().field)
    return false;
  std::vector<Real> x(W.domain().real_size()), image(W.range().real_size()), other_image = image;
  Random(0).fill_direction<Real>(x);
  W.apply(x, image, workspace);
  other.apply(x, other_image, workspace);
  return image == other_image;
}

// Whether each group is the differences at one point.
bool groups_points(const std::vector<Index>& labels, Index points) {
  for (Index i = 0; i < std::ssize(labels); ++i) {
    if (labels[i] != labels[0] + i % points) return false;
  }
  return true;
}

// The term without a transform that is the identity, and as total variation if it is that.
template <class Real>
PenaltyTerm<Real> simplified(PenaltyTerm<Real> term, const Space& space, Workspace& workspace) {
  if (!term.transform || term.transform->structure().opaque) return term;
  const Operator<Real> W = transform_of(term, space);
  const auto is_like = [&](const PenaltyTerm<Real>& other) {
    return is_same_map(W, transform_of(other, space), workspace);
  };
  if (W.structure().column_gram == 1 && W.range().shape == space.shape && is_like({term.f}))
    return {term.f, term.factor};
  const Shape& shape = W.domain().shape;
  if (!term.lengths() || term.given_weights().size() > 1 || term.given_weights()[0] == infinity ||
      (term.labels() && !groups_points(*term.labels(), shape.size())))
    return term;
  for (const bool periodic : {false, true}) {
    auto variation = terms_of(tv<Real>(shape, term.labels() != nullptr, periodic)).front();
    variation.factor = term.factor * term.given_weights()[0];
    if (is_like(variation)) return variation;
  }
  return term;
}

// One summand of the loss or of a term.
template <class Real>
struct Piece : PenaltyTerm<Real> {
  Index source;
  std::vector<Real> centre;
  std::optional<double> radius;

  bool is_squares_fit() const {
    return as<HalfSquare>(this->f) && this->factor > 0 && !(this->is_direct() && centre.empty());
  }
  bool is_ball_fit() const {
    if (radius) return this->norm() && this->norm()->is_euclidean();
    const Bounds box = as<BoxSet>(this->f) ? as<BoxSet>(this->f)->bounds() : Bounds();
    return box.lower.reals == std::vector{0.0} && box.upper.reals == std::vector{0.0};
  }
};

template <class Real>
std::vector<Piece<Real>> pieces_of(const Model<Real>& model, Workspace& workspace) {
  const Space& space = model.A.domain();
  std::vector<Piece<Real>> pieces;
  const auto add = [&](const PenaltyTerm<Real>& term, Index source) {
    const Space range = transform_of(term, space).range();
    for (const Summand<Real>& part : summands_of(term.f)) {
      const PenaltyTerm<Real> own = {part.f, term.factor * part.factor, term.transform,
                                     term.differences};
      pieces.push_back({simplified(own, space, workspace), source, part.centre({range, workspace}),
                        part.radius});
    }
  };
  if (model.loss) add({*model.loss, 1, model.A}, 0);
  Index source = 0;
  for (const auto& term : terms_of(model.penalty)) add(term, ++source);
  return pieces;
}

// Narrows the bounds to a box around that centre. Returns whether any real x is left.
template <class Real>
bool narrow(Bounds& bounds, const Bounds& box, const std::vector<Real>& centre,
            const Space& space) {
  const auto at = [](const Values& side, Index i, double none) {
    return side.empty() ? none : side.reals[side.size() == 1 ? 0 : i];
  };
  if (std::ranges::max(box.lower.reals) == -infinity &&
      std::ranges::min(box.upper.reals) == infinity)
    return true;
  if (space.is_complex()) return false;
  Bounds both;
  const Index count = std::max({bounds.lower.size(), bounds.upper.size(), box.lower.size(),
                                box.upper.size(), std::ssize(centre)});
  for (Index i = 0; i < count; ++i) {
    const double shift = centre.empty() ? 0 : centre[i];
    both.lower.reals.push_back(
        std::max(at(bounds.lower, i, -infinity), at(box.lower, i, 0) + shift));
    both.upper.reals.push_back(
        std::min(at(bounds.upper, i, infinity), at(box.upper, i, 0) + shift));
    if (both.lower.reals[i] > both.upper.reals[i]) return false;
  }
  bounds = std::move(both);
  return true;
}

// Takes the piece that is the fit out of the list, and into the form. Returns whether there is one.
template <class Real>
bool take_fit(std::vector<Piece<Real>>& pieces, Recognised<Real>& form) {
  auto fit = std::ranges::find_if(pieces, &Piece<Real>::is_squares_fit);
  const bool is_squares = fit != pieces.end();
  if (!is_squares) fit = std::ranges::find_if(pieces, &Piece<Real>::is_ball_fit);
  if (fit == pieces.end()) return false;
  Model<Real>& model = form.model;
  model.A = transform_of<Real>(*fit, model.A.domain());
  fit->centre.resize(model.A.range().real_size());
  model.b = model.keep(std::move(fit->centre));
  model.loss.reset();
  form.weight = is_squares ? fit->factor : 1;
  form.fit_source = fit->source;
  model.fit = is_squares ? Fit(Lam{1 / form.weight}) : fit->radius ? Fit(Eps{*fit->radius}) : Fit();
  pieces.erase(fit);
  if (!is_squares) return !pieces.empty();
  if (pieces.empty()) model.fit = Lam{0};
  if (pieces.size() == 1 && pieces.front().radius > 0) {
    model.fit = Tau{*std::exchange(pieces.front().radius, {})};
    pieces.front().factor = 1;
  }
  return true;
}

template <class Real>
std::optional<Recognised<Real>> as_least_squares(const Model<Real>& given, Workspace& workspace) {
  if (given.loss && !given.b.empty()) return {};  // a loss that was asked for by name stays
  Recognised<Real> form = {given};
  Bounds bounds = *given.bounds;
  std::vector<Piece<Real>> pieces;
  for (auto& piece : pieces_of(given, workspace)) {
    const auto* box = piece.is_direct() ? as<BoxSet>(piece.f) : nullptr;
    if (box && !narrow(bounds, box->bounds(), piece.centre, given.A.domain())) return {};
    if (box)
      narrow(form.boxes.emplace_back(Bounds(), piece.source).first, box->bounds(), piece.centre,
             given.A.domain());
    if (!box) pieces.push_back(std::move(piece));
  }
  if (!form.boxes.empty()) form.model.bounds = &form.model.keep(std::move(bounds));
  if (given.loss && !take_fit(pieces, form)) return {};

  std::vector<PenaltyTerm<Real>> terms;
  for (const Piece<Real>& piece : pieces) {
    if (piece.is_general() || !piece.centre.empty() || piece.radius) return {};
    terms.push_back(piece);
    form.term_sources.push_back(piece.source);
  }
  if (terms.empty()) terms.push_back({functions::l1<Real>(), given.loss ? 1.0 : 0.0});
  form.model.penalty = PenaltyTerm<Real>::sum(std::move(terms));
  return form;
}

}  // namespace

template <class Real>
Penalty<Real> with_norms_found(const Penalty<Real>& penalty, const Space& space,
                               Workspace& workspace) {
  return map_terms<Real>(penalty, [&](PenaltyTerm<Real> term) {
    if (!term.is_general()) return term;
    const Space range = transform_of(term, space).range();
    require_fit(term.f, range, &Abilities::value, "the penalty");
    if (const auto parts = summands_of(term.f); parts.size() == 1 && as<Norm<Real>>(parts[0].f) &&
                                                parts[0].centres.empty() && !parts[0].radius)
      return PenaltyTerm<Real>{parts[0].f, term.factor * parts[0].factor, term.transform};
    if (const auto norm = found_norm(term.f, {range, workspace})) term.f = *norm;
    return term;
  });
}

template <class Real>
Recognised<double> recognise(Model<Real>& given, Workspace& workspace) {
  const Model<double> wide = in_double(given, workspace);
  const auto form = as_least_squares(wide, workspace);
  if (const auto own = form ? as_least_squares(given, workspace) : std::nullopt) {
    given = own->model;
    return *form;
  }
  return {wide};
}

ELLONE_INSTANTIATE(with_norms_found);
ELLONE_INSTANTIATE(recognise);

}  // namespace ellone

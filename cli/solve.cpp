#include <fmt/core.h>

#include "ellone/operators/algebra.hpp"
#include "ellone/paths/many.hpp"
#include "ellone/paths/regression.hpp"
#include "ellone/recover/debias.hpp"
#include "ellone/recover/explain.hpp"
#include "ellone/recover/reweighted.hpp"
#include "files/output.hpp"
#include "problem.hpp"
#include "summary.hpp"

namespace ellone::cli {
namespace {

// The separate results of the columns of b, as one with a column for each.
template <class Real>
Result<Real> stacked(const std::vector<Result<Real>>& results) {
  Result<Real> all;
  static_cast<Summary&>(all) = together({results.begin(), results.end()});
  const Index count = std::ssize(results);
  const auto stack = [&](Vector<Real> Result<Real>::*vector, Space& space) {
    auto lengths = space.shape.lengths();
    lengths.push_back(count);
    space.shape = lengths;
    (all.*vector).resize(space.real_size());
    const Index parts = width(space.field);
    for (Index k = 0; k < space.real_size(); ++k)
      (all.*vector)[k] =
          (results[k / parts % count].*vector)[k / parts / count * parts + k % parts];
  };
  stack(&Result<Real>::x, all.x_space);
  stack(&Result<Real>::dual, all.dual_space);
  return all;
}

template <class Real>
class SolveRun {
 public:
  // The outputs are opened first, so that a path that cannot be written costs no solve.
  SolveRun(const SolveRequest& request, const Stated<Real>& problem)
      : request_(request),
        problem_(problem),
        page_(request.report, "ellone solve"),
        A_(problem.A),
        b_(problem.data()) {
    if (!request.output.empty()) x_file_.emplace(request.output, Array{problem.x_shape});
    const bool is_dantzig = request.fit.kind == Fit::Kind::delta;
    if (!request.dual.empty())
      dual_file_.emplace(request.dual, Array{is_dantzig ? problem.x_shape : A_.range().shape});
    const bool is_weighted = request.intercept || !problem.sample_weight.empty();
    if (problem.columns > 0 && (is_weighted || request.reweight || request.debias))
      throw InputError(
          "with several columns of data, --intercept and --sample-weight need --joint, and "
          "--reweight and --debias cannot be used");
    if (!is_weighted) return;
    weighted_ = regression(A_, b_, problem.sample_weight, request.intercept);
    A_ = weighted_->A;
    b_ = {weighted_->b, A_.range().field};
  }

  int run() {
    stop_if_interrupted(problem_.options);
    Result<Real> result = recovered();
    Findings findings = {.fit = request_.fit};
    const auto warning =
        problem_.columns > 0 ? std::nullopt : support_warning(result, b_, problem_.penalty);
    if (warning) findings.warnings.push_back(*warning);
    if (request_.debias) refit(result);
    if (request_.intercept)
      findings.intercept = intercept_of(problem_.A, problem_.data(), problem_.sample_weight,
                                        {result.x, result.x_space.field});
    const Labelling& labelling = problem_.labelling;
    const Array x = labelling.restored(array_of<Real>(result.x_space, result.x));
    if (!labelling.names.empty()) findings.coefficients = labelling.named(x);

    // A solve that stopped before its first step has nothing to put in the place of its warm start.
    const bool is_void = result.iterations == 0 && result.status != Status::optimal;
    if (x_file_ && !(is_void && is_same_file(request_.output, request_.warm_start)))
      x_file_->write(x_file_->is_table() ? labelling.named(x, findings.intercept) : x);
    if (dual_file_) dual_file_->write(array_of<Real>(result.dual_space, result.dual));
    if (page_) write_page(result, x, findings);
    return summarise(result, findings, request_.json);
  }

 private:
  Result<Real> recovered() const {
    const Options& options = problem_.options;
    if (problem_.columns > 0)
      return stacked(
          recover_each(A_, b_, problem_.columns, problem_.penalty, request_.fit, options));
    if (!request_.reweight) return recover(A_, b_, problem_.penalty, request_.fit, options);
    return reweighted(A_, b_, problem_.penalty, request_.fit, options,
                      {*request_.reweight, request_.epsilon});
  }

  void refit(Result<Real>& result) const {
    auto refit = debias(A_, b_, {result.x, result.x_space.field}, {.tol = request_.debias});
    if (!refit.refitted)
      fmt::print(stderr, "ellone: not debiased: {} entries are above --debias\n", refit.support);
    result.x = std::move(refit.x);
  }

  void write_page(const Result<Real>& result, const Array& x, const Findings& findings) {
    Facts facts = problem_.facts;
    if (findings.intercept.size() == 1)
      facts.emplace_back("intercept", fmt::format("{:.7g}", findings.intercept[0]));
    page_.add_outcome(facts, result, request_.fit, problem_.options.tol, findings.warnings);
    const bool is_picture =
        request_.A.size.size() > 1 && problem_.x_shape.rank() == std::ssize(request_.A.size);
    if (is_picture && request_.A.wavelet.empty()) {
      const auto back = result.dual_space.is_complex() ? on_complex(A_) : A_;
      if (b_.reals.size() == back.range().real_size()) {
        std::vector<Real> image(back.domain().real_size());
        back.adjoint(b_.reals, image);
        page_.add_solution("The data, mapped back by Aᴴ", array_of<Real>(back.domain(), image),
                           true);
      }
    }
    page_.add_solution("Solution", problem_.labelling.named(x), is_picture);
    page_.add_convergence(result, problem_.options.tol);
    if (problem_.columns == 0 && !request_.reweight)
      add_pareto_curve(page_, A_, b_, problem_.penalty, result, request_.fit, problem_.options);
    page_.write();
  }

  const SolveRequest& request_;
  const Stated<Real>& problem_;
  std::optional<ArrayOutput> x_file_, dual_file_;
  Page page_;
  std::optional<Regression<Real>> weighted_;
  Operator<Real> A_;
  Data<Real> b_;
};

}  // namespace

int solve(const SolveRequest& request) {
  check_apart({request.output, request.dual, request.report}, inputs_of(request));
  if (request.debias && !(*request.debias >= 0)) throw InputError("--debias must not be negative");
  return std::visit([&](const auto& problem) { return SolveRun(request, problem).run(); },
                    read_problem(request));
}

}  // namespace ellone::cli

// Several right-hand sides. B has a column for each and is in C order, as X is.
#pragma once

#include <vector>

#include "ellone/recover/recover.hpp"

namespace ellone {

/// One problem a column, side by side on the threads. With a callback or `verbose`, or an operator
/// that runs your code, they go in turn. max_calls holds for each, and max_seconds for all. A warm
/// start has the shape of X.
template <class Real>
std::vector<Result<Real>> recover_each(const Operator<Real>& A, std::type_identity_t<Data<Real>> B,
                                       Index count, const Penalty<Real>& penalty = l1<Real>(),
                                       Fit fit = {}, const Options& options = {});

/// Several results as one: objectives, bounds, calls and times add up, and the gap and the status
/// are the worst.
Summary together(const std::vector<Summary>& parts);

/// The penalty on an X of `rows` by `count` in which each row stands for an entry of x, by its
/// Euclidean length. With columnwise(A, count), that gives the columns one support. It takes l1
/// norms without a transform, groups, and the squared norm.
template <class Real>
Penalty<Real> jointly(const Penalty<Real>& penalty, Index rows, Index count);

}  // namespace ellone

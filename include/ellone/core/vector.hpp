#pragma once

#include <Eigen/Core>

namespace ellone {

template <class Scalar>
using Vector = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;

}  // namespace ellone

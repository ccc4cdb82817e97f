#pragma once

#include "methods/interior/interior_point.hpp"
#include "methods/interior/recovery_cones.hpp"

namespace ellone {

// The iterate's x with the exact zeros, ties, rank and bounds that complementary slackness shows.
Eigen::VectorXd polished(const WrittenOut& problem, const RecoveryCones& cones,
                         const InteriorPoint::Iterate& iterate, Workspace& workspace);

}  // namespace ellone

#pragma once

#include "methods/interior/cone_program.hpp"

namespace ellone {

// Powers of two: the x of a program is `x` times that of the equilibrated one, and so on.
struct ConeUnits {
  Eigen::VectorXd x, z;
  double objective = 1;
};

// Scales the rows and the columns of G to entries near 1, a cone as a whole, and then x and the
// objective so that h and c are near 1 too.
ConeUnits equilibrate(ConeProgram& program);

}  // namespace ellone

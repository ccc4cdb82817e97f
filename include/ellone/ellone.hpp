// The whole public interface.
#pragma once

#include "ellone/core/version.hpp"
#include "ellone/io/npy.hpp"
#include "ellone/operators/algebra.hpp"
#include "ellone/operators/basic.hpp"
#include "ellone/operators/diagnostics.hpp"
#include "ellone/operators/matrix.hpp"
#include "ellone/operators/transforms.hpp"
#include "ellone/problems/sparse.hpp"
#include "ellone/recover/parameters.hpp"
#include "ellone/recover/recover.hpp"

// The whole public interface.
#pragma once

#include "ellone/core/version.hpp"
#include "ellone/io/npy.hpp"
#include "ellone/operators/algebra.hpp"
#include "ellone/operators/basic.hpp"
#include "ellone/operators/diagnostics.hpp"
#include "ellone/operators/matrix.hpp"
#include "ellone/operators/transforms.hpp"
#include "ellone/problems/sensing.hpp"
#include "ellone/problems/signals.hpp"
#include "ellone/recover/debias.hpp"
#include "ellone/recover/minimize_l1.hpp"
#include "ellone/recover/parameters.hpp"
#include "ellone/recover/recover.hpp"

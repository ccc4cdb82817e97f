// The command under mpirun. Rank 0 alone prints and writes.
#pragma once

#include "ellone/distributed/team.hpp"

namespace ellone::cli {

// While it lives, team() has the ranks that mpirun has started.
class Ranks {
 public:
  Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  ~Ranks();
};

// Null outside mpirun.
const Team* team();
inline bool is_leader() { return team() == nullptr || team()->rank() == 0; }

// Team::together(), or just the work.
inline void on_every_rank(const std::function<void()>& work) {
  team() != nullptr ? team()->together(work) : work();
}

// Team::solve() if the operator is sharded.
inline void in_step(bool is_sharded, const Options& options,
                    const std::function<void(const Options&)>& solve) {
  is_sharded ? team()->solve(options, solve) : solve(options);
}

}  // namespace ellone::cli

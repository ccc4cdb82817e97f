#include "ranks.hpp"

#include <cstdlib>

#ifdef ELLONE_WITH_MPI
#include "ellone/distributed/mpi.hpp"
#endif

namespace ellone::cli {
namespace {

std::optional<Team> world;

}  // namespace

const Team* team() { return world ? &*world : nullptr; }

Ranks::Ranks() {
  // Starting MPI takes a while, so it waits for a sign of a launcher.
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr && std::getenv("PMIX_RANK") == nullptr &&
      std::getenv("PMI_RANK") == nullptr)
    return;
#ifdef ELLONE_WITH_MPI
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  world = mpi_team();
#else
  const char* ranks = std::getenv("OMPI_COMM_WORLD_SIZE");
  if (ranks != nullptr && std::string_view(ranks) != "1")
    throw InputError("this build is without MPI; install libopenmpi-dev, and build it again");
#endif
}

Ranks::~Ranks() {  // NOLINT(modernize-use-equals-default)
#ifdef ELLONE_WITH_MPI
  if (world) MPI_Finalize();
#endif
}

}  // namespace ellone::cli

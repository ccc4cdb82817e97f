// A team on an MPI communicator. Only programs that include this need to link MPI.
#pragma once

#include <mpi.h>

#include <climits>
#include <cstdio>

#include "ellone/distributed/team.hpp"

namespace ellone {

/// It must not outlive MPI, or the communicator.
class MpiCommunicator final : public Communicator {
 public:
  explicit MpiCommunicator(MPI_Comm communicator) : communicator_(communicator) {
    MPI_Comm_rank(communicator, &rank_);
    MPI_Comm_size(communicator, &size_);
  }

  int rank() const override { return rank_; }
  int size() const override { return size_; }

  void sum(View<double> values) override {
    MPI_Allreduce(MPI_IN_PLACE, values.data(), counted(values), MPI_DOUBLE, MPI_SUM, communicator_);
  }

  void gather(View<double> values, const std::vector<Index>& counts) override {
    counted(values);
    const std::vector<int> lengths(counts.begin(), counts.end());
    std::vector<int> starts(size_);
    for (int k = 1; k < size_; ++k) starts[k] = starts[k - 1] + lengths[k - 1];
    MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, values.data(), lengths.data(), starts.data(),
                   MPI_DOUBLE, communicator_);
  }

  void abort(const std::string& message) override {
    std::fprintf(stderr, "ellone: %s\n", message.c_str());
    MPI_Abort(communicator_, 2);
  }

 private:
  static int counted(View<double> values) {
    if (values.size() > INT_MAX) throw TeamError("a message has more numbers than MPI can count");
    return static_cast<int>(values.size());
  }

  MPI_Comm communicator_;
  int rank_ = 0;
  int size_ = 1;
};

inline Team mpi_team(MPI_Comm communicator = MPI_COMM_WORLD) {
  return Team(std::make_shared<MpiCommunicator>(communicator));
}

}  // namespace ellone

#include "core/parallel.hpp"

#include <omp.h>
#include <pthread.h>

namespace ellone {
namespace {

// GNU OpenMP hangs in the child of a fork if the parent had a team of threads, and Python's
// multiprocessing forks. Disbanding the team first lets both sides start a new one.
void survive_forks() {
  [[maybe_unused]] static const int registered =
      pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
}

}  // namespace

int default_threads() { return omp_get_max_threads(); }

SerialScope::SerialScope() { omp_set_num_threads(1); }
SerialScope::~SerialScope() { omp_set_num_threads(threads_); }

void run_tasks(int threads, Index tasks, void (*run)(const void*, Index, int), const void* body) {
  if (threads <= 1 || tasks <= 1) {
    for (Index task = 0; task < tasks; ++task) run(body, task, 0);
    return;
  }
  survive_forks();
#pragma omp parallel for num_threads(threads) schedule(static)
  for (Index task = 0; task < tasks; ++task) run(body, task, omp_get_thread_num());
}

}  // namespace ellone

// The pool of threads, the count of cores, and the sizes that LAPACK can take.
#include <pthread.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <thread>

#include "core/cores.hpp"
#include "core/parallel.hpp"
#include "ellone/core/thread_limit.hpp"
#include "helpers.hpp"
#include "linalg/factorisations.hpp"

namespace ellone::tests {
namespace {

TEST(Pool, RunsEachTaskOnceAndGivesEachThreadItsOwnNumber) {
  for (int round = 0; round < 2000; ++round) {
    const int threads = 1 + round % 5;
    std::vector<std::atomic<int>> runs(round % 97);
    std::vector<std::atomic<int>> occupants(threads);
    std::atomic<int> clashes = 0;
    parallel_for(threads, std::ssize(runs), [&](Index task, int thread) {
      clashes += occupants.at(thread)++;
      parallel_for(2, 3, [&](Index, int) { ++runs[task]; });
      --occupants[thread];
    });
    ASSERT_EQ(clashes, 0);
    for (const auto& count : runs) ASSERT_EQ(count, 3);
  }
}

std::atomic<bool> is_worker_held = false;

TEST(Pool, DoesNotWaitForAWorkerWithoutACore) {
  std::thread([] {  // a new thread has a new pool
    std::atomic<pthread_t> worker = 0;
    parallel_for(2, 2, [&](Index, int thread) {
      if (thread == 1) worker = pthread_self();
      while (worker == 0) std::this_thread::yield();
    });
    const auto before = std::signal(SIGUSR1, [](int) {
      for (is_worker_held = true; is_worker_held;) usleep(1000);
    });
    pthread_kill(worker, SIGUSR1);
    while (!is_worker_held) std::this_thread::yield();

    Index by_caller = 0;
    for (int round = 0; round < 600; ++round, usleep(1000))  // longer than any pause of the pool
      parallel_for(2, 10, [&](Index, int thread) { by_caller += thread == 0 ? 1 : 0; });
    EXPECT_EQ(by_caller, 6000);
    is_worker_held = false;
    std::signal(SIGUSR1, before);
  })
      .join();
}

TEST(ThreadLimit, NestsAndEnds) {
  const int all = default_threads();
  EXPECT_EQ(construction_threads(), 1);
  {
    const ThreadLimit unlimited(0);
    EXPECT_EQ(construction_threads(), all);
    const ThreadLimit three(3), unchanged(0);
    EXPECT_EQ(Workspace().threads(), 3);
  }
  EXPECT_EQ(default_threads(), all);
}

class Cgroups : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove_all(folder); }

  void write(const std::string& name, const std::string& text) const {
    std::filesystem::create_directories(std::filesystem::path(folder + name).parent_path());
    std::ofstream(folder + name) << text << '\n';
  }
  void mount(const std::string& root, const std::string& kind) const {
    write("/mountinfo", "22 1 8:1 / / rw - ext4 /dev/sda rw\n30 22 0:26 " + root + " " + folder +
                            "/fs rw,nosuid shared:4 - " + kind);
  }

  const std::string folder = testing::TempDir() + "ellone_cgroups_" + std::to_string(getpid());
  static constexpr double none = std::numeric_limits<double>::infinity();
};

TEST_F(Cgroups, Version2TakesTheLeastQuotaOfAllAncestors) {
  EXPECT_EQ(cpu_quota(folder), none);
  mount("/", "cgroup2 cgroup2 rw,nsdelegate");
  write("/cgroup", "0::/pods/a:b");
  write("/fs/pods/a:b/cpu.max", "max 100000");
  write("/fs/pods/other/cpu.max", "1000 100000");
  EXPECT_EQ(cpu_quota(folder), none);
  write("/fs/pods/a:b/cpu.max", "400000 100000");
  EXPECT_EQ(cpu_quota(folder), 4);
  write("/fs/pods/cpu.max", "75000 50000");
  EXPECT_EQ(cpu_quota(folder), 1.5);
  write("/fs/cpu.max", "50000 100000");
  EXPECT_EQ(cpu_quota(folder), 0.5);
}

TEST_F(Cgroups, Version1InAContainerHasItsOwnGroupAsTheRoot) {
  mount("/docker/abc", "cgroup cgroup rw,cpu,cpuacct");
  write("/cgroup", "5:cpuset:/elsewhere\n4:cpu,cpuacct:/docker/abc/job\n0::/");
  write("/fs/cpu.cfs_quota_us", "-1");
  write("/fs/cpu.cfs_period_us", "100000");
  EXPECT_EQ(cpu_quota(folder), none);
  write("/fs/cpu.cfs_quota_us", "300000");
  EXPECT_EQ(cpu_quota(folder), 3);
  write("/fs/job/cpu.cfs_quota_us", "20000");
  write("/fs/job/cpu.cfs_period_us", "10000");
  EXPECT_EQ(cpu_quota(folder), 2);
  mount("/docker/abc", "cgroup cgroup rw,cpuset");
  EXPECT_EQ(cpu_quota(folder), none);
}

TEST_F(Cgroups, MemoryHasTheLeastLimitInEitherVersion) {
  mount("/", "cgroup2 cgroup2 rw");
  write("/cgroup", "3:memory:/job\n0::/pods/a");
  write("/fs/pods/a/memory.max", "max");
  EXPECT_EQ(memory_quota(folder), none);
  write("/fs/pods/memory.max", "8589934592");
  EXPECT_EQ(memory_quota(folder), 0x1p33);
  mount("/", "cgroup cgroup rw,memory");
  write("/fs/job/memory.limit_in_bytes", "1048576");
  EXPECT_EQ(memory_quota(folder), 0x1p20);
}

// dgesdd needs 4 k^2 + 7 k numbers, which passes 2^31 - 1 at k = 23,170; dsyevd needs 2 n^2.
TEST(Lapack, SizesBeyondItsIntegersAreRefused) {
  EXPECT_NO_THROW(check_svd_size(23169, 100000, Field::real));
  EXPECT_TRUE(is_refused([] { check_svd_size(30000, 23170, Field::real); }, "too large"));
  EXPECT_TRUE(is_refused([] { check_svd_size(21000, 21000, Field::complex); }, "too large"));
  EXPECT_TRUE(is_refused([] { check_svd_size(Index{1} << 31, 1, Field::real); }, "too large"));
  EXPECT_NO_THROW(check_eigen_size(32000));
  EXPECT_TRUE(is_refused([] { check_eigen_size(32768); }, "too large"));
}

}  // namespace
}  // namespace ellone::tests

#include "core/cores.hpp"

#include <omp.h>
#include <sys/resource.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <fstream>
#include <limits>
#include <sstream>

#include "core/parallel.hpp"
#include "core/require.hpp"
#include "ellone/core/thread_limit.hpp"
#include "ellone/io/size_limit.hpp"

namespace ellone {
namespace {

constexpr double no_quota = std::numeric_limits<double>::infinity();
constexpr int outside_any_limit = -1;
thread_local int thread_limit = outside_any_limit;

bool lists(const std::string& words, const std::string& controller) {
  return ("," + words + ",").find("," + controller + ",") != std::string::npos;
}

// Version 2 writes "max" for no quota, and version 1 writes -1.
double quota_in(const std::string& folder, bool is_version_2) {
  long long quota = 0, period = 0;
  if (is_version_2) {
    std::ifstream(folder + "/cpu.max") >> quota >> period;
  } else {
    std::ifstream(folder + "/cpu.cfs_quota_us") >> quota;
    if (quota > 0) std::ifstream(folder + "/cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? static_cast<double>(quota) / static_cast<double>(period)
                                 : no_quota;
}

// From lines "number:controllers:path". Version 2 names no controllers.
std::string own_cgroup(const std::string& process, const std::string& controller,
                       bool is_version_2) {
  std::ifstream lines(process + "/cgroup");
  for (std::string number, controllers, path; std::getline(lines, number, ':') &&
                                              std::getline(lines, controllers, ':') &&
                                              std::getline(lines, path);) {
    if (is_version_2 ? controllers.empty() : lists(controllers, controller)) return path;
  }
  return "";
}

// A line of mountinfo is "id parent device root place ... - type source options". In a container,
// the root of the mount is often the process's own cgroup.
double least_limit(const std::string& process, const std::string& controller,
                   double (*limit_in)(const std::string& folder, bool is_version_2)) {
  double least = no_quota;
  std::ifstream mounts(process + "/mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    const auto dash = line.find(" - cgroup");
    if (dash == std::string::npos) continue;
    std::string unused, root, place, type, options;
    std::istringstream(line) >> unused >> unused >> unused >> root >> place;
    std::istringstream(line.substr(dash)) >> unused >> type >> unused >> options;
    const bool is_version_2 = type == "cgroup2";
    if (!is_version_2 && !lists(options, controller)) continue;

    std::string path = own_cgroup(process, controller, is_version_2);
    if (root != "/") path.erase(0, path.starts_with(root) ? root.size() : path.size());
    for (; path.size() > 1 && path[0] == '/'; path.erase(path.rfind('/')))
      least = std::min(least, limit_in(place + path, is_version_2));
    least = std::min(least, limit_in(place, is_version_2));
  }
  return least;
}

// A quota can change, and a process can move, so it is read again after a while.
double recent_quota() {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::seconds lifetime(1);
  static std::atomic<double> quota = no_quota;
  static std::atomic<Clock::time_point> expiry = Clock::time_point::min();
  if (const auto now = Clock::now(); now >= expiry.load()) {
    quota = cpu_quota("/proc/self");
    expiry = now + lifetime;
  }
  return quota;
}

}  // namespace

double cpu_quota(const std::string& process) { return least_limit(process, "cpu", quota_in); }

double memory_quota(const std::string& process) {
  return least_limit(process, "memory", [](const std::string& folder, bool is_version_2) {
    double bytes = 0;
    std::ifstream(folder + (is_version_2 ? "/memory.max" : "/memory.limit_in_bytes")) >> bytes;
    return bytes > 0 ? bytes : no_quota;
  });
}

bool fits_in_memory(double bytes) {
  constexpr double small_request = 0x1p24;  // not worth the files that the answer takes
  constexpr double usable_share = 0.5;      // of what is left, as the request is not all of a solve
  if (bytes <= small_request) return true;
  double mapped = 0, resident = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident;
  const auto page = static_cast<double>(sysconf(_SC_PAGESIZE));
  double left =
      std::min(static_cast<double>(machine_memory()), memory_quota("/proc/self")) - resident * page;
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
    left = std::min(left, static_cast<double>(limit.rlim_cur) - mapped * page);
  return bytes <= usable_share * left;
}

int available_cores() {
  return static_cast<int>(std::clamp<double>(recent_quota(), 1, std::max(1, omp_get_num_procs())));
}

// OpenMP's count is the one that OMP_NUM_THREADS, joblib and threadpoolctl set.
int default_threads() {
  if (thread_limit > 0) return thread_limit;
  if (omp_in_parallel() != 0) return 1;
  return std::min({omp_get_max_threads(), omp_get_thread_limit(), available_cores()});
}

int construction_threads() { return thread_limit == outside_any_limit ? 1 : default_threads(); }

ThreadLimit::ThreadLimit(int threads) : outer_(thread_limit) {
  require(threads >= 0, "threads must not be negative, but is {}", threads);
  thread_limit = threads > 0 ? threads : std::max(outer_, 0);
}

ThreadLimit::~ThreadLimit() { thread_limit = outer_; }

}  // namespace ellone

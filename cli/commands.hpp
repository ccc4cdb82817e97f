// What each command is asked to do.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "ellone/compare/compare.hpp"
#include "ellone/paths/path.hpp"
#include "ellone/recover/parameters.hpp"
#include "files/input.hpp"

namespace ellone::cli {

// Exit statuses.
inline constexpr int proved = 0;
inline constexpr int not_proved = 1;
inline constexpr int bad_input = 2;

// A signal that comes while files are being read should not replace an old answer by none.
struct Interrupted {};
inline void stop_if_interrupted(const Options& options) {
  if (options.cancel && options.cancel()) throw Interrupted();
}

// What every command that solves has.
struct Request {
  Options options;
  ReadRules files;
  std::string report;
  bool json = false;
};

struct OperatorRequest {
  std::string matrix;
  std::string shard;  // "rows" or "columns", or empty
  bool is_mapped = false;
  std::string transform;
  std::vector<Index> size;
  std::string rows;
  std::string wavelet;
  int levels = 0;
};

struct ProblemRequest : Request {
  std::string table;
  std::string target;
  OperatorRequest A;
  std::string data;
  bool joint = false;
  bool intercept = false;
  bool standardize = false;
  std::string sample_weight;
  std::string penalty = "l1";
  std::string analysis;
  std::string groups;
  double squared_l2 = 0;
  std::string weights;
  std::vector<std::string> bounds;
  std::string warm_start;
};

struct SolveRequest : ProblemRequest {
  Fit fit;
  std::optional<Index> reweight;
  std::optional<double> epsilon;
  std::optional<double> debias;
  std::string checkpoint;
  double checkpoint_seconds = 60;
  std::string output;
  std::string dual;
};

struct PathRequest : ProblemRequest {
  PathPlan plan;
  std::string fold_labels;
  std::string output;
  std::string dual;
  std::string curve;
};

struct CompareRequest : ProblemRequest {
  Fit fit;
  ComparePlan plan;
  std::string truth;
  double decibels = 60;
  std::uint64_t seed = 1;
};

struct DemoRequest : Request {
  Index size = 262144;
  double decibels = 100;
  std::uint64_t seed = 1;
};

struct ConvertRequest {
  std::string input;
  std::string output;
  ReadRules files;
};

struct GenerateRequest {
  std::string signal = "dynamic-range";
  std::string sensing = "dct";
  std::optional<Index> size;
  std::optional<Index> measurements;
  std::optional<Index> nonzeros;
  double decibels = 20;
  std::string image;
  double sigma1 = 0;
  double sigma2 = 0;
  std::uint64_t seed = 0;
  std::string folder;
};

struct ImageRequest : Request {
  std::string task;
  std::string input;
  std::string output;
  std::string mask;
  bool invert_mask = false;
  std::string kernel;
  std::string boundary = "unknown";
  std::string maps;
  std::string coil_axis;  // a number or "none"; empty if it is to be found
  bool channels = false;
  std::string penalty = "tv";
  bool periodic = false;
  std::string wavelet = "haar";
  double wavelet_weight = 0;
  std::vector<std::string> bounds;
  Fit fit;

  bool has_fit() const { return fit.kind != Fit::Kind::exact; }
};

struct SignalRequest : Request {
  std::string task;
  std::string input;
  std::string output;
  std::string column;
  std::string time;
  bool no_time = false;
  int order = 2;
  std::string kernel;
  std::optional<Index> origin;
  bool nonnegative = false;
  std::vector<std::string> bounds;
  Fit fit;
};

struct CompleteRequest : Request {
  std::string input;
  std::string output;
  std::string predict;
  std::string factors;
  Fit fit;
};

int image(const ImageRequest& request);
int signal(const SignalRequest& request);
int complete(const CompleteRequest& request);
int generate(const GenerateRequest& request);
int solve(const SolveRequest& request);
int path(const PathRequest& request);
int compare(const CompareRequest& request);
int reproduce(const std::vector<std::string>& arguments);
int convert(const ConvertRequest& request);
int demo(const DemoRequest& request);

}  // namespace ellone::cli

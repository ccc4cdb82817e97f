// What each command is asked to do. Only main.cpp sees the flag parser.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "ellone/io/table.hpp"
#include "ellone/recover/parameters.hpp"

namespace ellone::cli {

// Exit statuses.
inline constexpr int proved = 0;
inline constexpr int not_proved = 1;
inline constexpr int bad_input = 2;

struct OperatorRequest {
  std::string matrix;
  std::string transform;
  std::vector<Index> size;
  std::string rows;
  std::string wavelet;
  int levels = 0;
};

struct SolveRequest {
  OperatorRequest A;
  std::string data;
  std::string penalty = "l1";
  std::string analysis;
  std::string groups;
  double squared_l2 = 0;
  std::optional<Index> reweight;
  std::optional<double> epsilon;
  std::optional<double> debias;
  std::string weights;
  std::vector<std::string> bounds;
  std::string warm_start;
  std::string output;
  std::string dual;
  bool json = false;
  Fit fit;
  Options options;
};

struct DemoRequest {
  Index size = 262144;
  double decibels = 100;
  std::uint64_t seed = 1;
  bool json = false;
  Options options;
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

struct ImageRequest {
  std::string task;
  std::string input;
  std::string output;
  std::string mask;
  bool invert_mask = false;
  std::string kernel;
  std::string boundary = "unknown";
  std::string maps;
  bool channels = false;
  std::string penalty = "tv";
  bool periodic = false;
  std::string wavelet = "haar";
  double wavelet_weight = 0;
  std::vector<std::string> bounds;
  bool json = false;
  Fit fit;
  Options options;

  bool has_fit() const { return fit.kind != Fit::Kind::exact; }
};

struct CompleteRequest {
  std::string input;
  std::string output;
  std::string predict;
  std::string factors;
  TableLayout layout;
  bool json = false;
  Fit fit;
  Options options;
};

int image(const ImageRequest& request);
int complete(const CompleteRequest& request);
int generate(const GenerateRequest& request);
int solve(const SolveRequest& request);
int demo(const DemoRequest& request);

}  // namespace ellone::cli

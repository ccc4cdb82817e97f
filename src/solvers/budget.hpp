#pragma once

#include <chrono>
#include <functional>

#include "ellone/core/status.hpp"
#include "ellone/core/view.hpp"

namespace ellone {

// Thrown to end a solve from any depth; the best point so far is then the answer.
struct Stop {
  Status status;
};

// The limits of a solve. Every operator call passes through here, so they hold inside inner loops.
class Budget {
 public:
  Budget(Index max_calls, double max_seconds, std::function<bool()> cancel)
      : max_calls_(max_calls), max_seconds_(max_seconds), cancel_(std::move(cancel)) {}

  Index calls() const { return calls_; }
  // Without the work that only stood in for calls.
  Index true_calls() const { return calls_ - stand_ins_; }
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

  // The first call is always allowed: the starting point may need it to have a residual.
  void spend_call() {
    if (calls_ > 0 && !closing_) check();
    if (calls_ + reserved_ >= max_calls_) throw Stop{Status::call_limit};
    ++calls_;
  }

  void spend_stand_in() {
    spend_call();
    ++stand_ins_;
  }

  // Keeps a call back, which after close() no limit refuses.
  void reserve_call() { reserved_ = 1; }
  void close() {
    reserved_ = 0;
    closing_ = true;
  }

  void check() {
    if (seconds() >= max_seconds_) throw Stop{Status::time_limit};
    cancelled_ = cancelled_ || (cancel_ && cancel_());
    if (cancelled_) throw Stop{Status::cancelled};
  }

 private:
  using Clock = std::chrono::steady_clock;

  Clock::time_point start_ = Clock::now();
  Index calls_ = 0;
  Index stand_ins_ = 0;
  Index max_calls_;
  double max_seconds_;
  std::function<bool()> cancel_;
  bool cancelled_ = false;
  Index reserved_ = 0;
  bool closing_ = false;
};

}  // namespace ellone

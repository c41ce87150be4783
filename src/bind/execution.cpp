// Connects the core's checkpoints to R's interrupts and progress bars.
#include <chrono>
#include <functional>

#include "bind/bind.h"

namespace tailrisk {
namespace {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::milliseconds kBeat{100};

// True ten times a second at most.
bool is_due() {
  static Clock::time_point last;
  const Clock::time_point now = Clock::now();
  const bool due = now - last > kBeat;
  last = due ? now : last;
  return due;
}

// Unwinds the stack if the user has interrupted or a time limit has passed. R's own condition then
// goes on from the export, so that a time limit is an error.
void check_interrupt() {
  Rcpp::unwindProtect([] {
    R_CheckUserInterrupt();
    return R_NilValue;
  });
}

void show_activity() {
  Rcpp::Function("show_activity", Rcpp::Environment::namespace_env("tailrisk"))();
}

// The library is loaded on R's thread, so only that one ever calls R.
const struct InterruptCheck {
  std::function<void()> check = [] {
    if (is_due()) {
      check_interrupt();
      show_activity();
    }
  };

  InterruptCheck() { set_interrupt_check(check); }
} kInterruptCheck;

}  // namespace

// Work that is over in a moment has no bar of its own, but may be one step of a long call.
Execution read_execution(const Rcpp::List& execution) {
  const auto progress = field<Rcpp::Function>(execution, "progress");
  return {field<int>(execution, "threads"), [progress, start = Clock::now()](double share) {
            if (!is_due()) {
              return;
            }
            check_interrupt();
            if (Clock::now() - start > kBeat) {
              progress(share);
            } else {
              show_activity();
            }
          }};
}

}  // namespace tailrisk

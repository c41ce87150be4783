// Connects the core's checkpoints to R's interrupts and progress bars.
#include <chrono>
#include <functional>
#include <memory>

#include "bind/bind.h"

namespace tailrisk {
namespace {

// Is due ten times a second.
class Metronome {
 public:
  bool is_due() {
    const Clock::time_point now = Clock::now();
    const bool due = now - last_ > std::chrono::milliseconds(100);
    last_ = due ? now : last_;
    return due;
  }

 private:
  using Clock = std::chrono::steady_clock;

  Clock::time_point last_ = Clock::now();
};

// Unwinds the stack if the user has interrupted or a time limit has passed. R's own condition then
// goes on from the export, so that a time limit is an error.
void check_interrupt() {
  Rcpp::unwindProtect([] {
    R_CheckUserInterrupt();
    return R_NilValue;
  });
}

// The library is loaded on R's thread, so only that one ever calls R.
const struct InterruptCheck {
  std::function<void()> check = [metronome = Metronome()]() mutable {
    if (metronome.is_due()) {
      check_interrupt();
    }
  };

  InterruptCheck() { set_interrupt_check(check); }
} kInterruptCheck;

}  // namespace

Execution read_execution(const Rcpp::List& execution) {
  const auto progress = field<Rcpp::Function>(execution, "progress");
  return {field<int>(execution, "threads"),
          [progress, metronome = std::make_shared<Metronome>()](double share) {
            if (metronome->is_due()) {
              check_interrupt();
              progress(share);
            }
          }};
}

}  // namespace tailrisk

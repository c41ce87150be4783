#include "numeric/parallel.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>

#ifdef _OPENMP
#include <omp.h>
#include <unistd.h>
#endif

namespace tailrisk {
namespace {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::milliseconds kReportEvery{100};

#ifdef _OPENMP
// OpenMP's threads do not survive a fork, and a child that waited for them would hang.
const auto kLoadingProcess = getpid();
#endif

// Runs work(true) on the calling thread and work(false) on the others.
void run_team([[maybe_unused]] int threads, const std::function<void(bool)>& work) {
#ifdef _OPENMP
  if (threads > 1 && getpid() == kLoadingProcess) {
#pragma omp parallel num_threads(threads)
    work(omp_get_thread_num() == 0);
    return;
  }
#endif
  work(true);
}

}  // namespace

void parallel_for(Index count, const Execution& execution, const std::function<void(Index)>& task) {
  std::atomic<Index> next{0};
  std::atomic<bool> stopped{false};
  std::exception_ptr failure;
  run_team(std::min<Index>(execution.threads, count), [&](bool calling_thread) {
    try {
      Clock::time_point due = Clock::now() + kReportEvery;
      for (Index i = next++; i < count && !stopped; i = next++) {
        task(i);
        if (calling_thread && execution.report && Clock::now() > due) {
          execution.report(static_cast<double>(i) / static_cast<double>(count));
          due = Clock::now() + kReportEvery;
        }
      }
    } catch (...) {
      if (!stopped.exchange(true)) {
        failure = std::current_exception();
      }
    }
  });
  if (failure) {
    std::rethrow_exception(failure);
  }
}

}  // namespace tailrisk

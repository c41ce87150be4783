#include "numeric/parallel.h"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <system_error>
#include <thread>
#include <vector>

namespace tailrisk {
namespace {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::milliseconds kReportEvery{100};

// A forked process is one of several workers, which already share out the cores.
const auto kLoadingProcess = getpid();

// Runs work(true) on the calling thread and work(false) on the others; `work` must not throw. The
// threads end with the call. Those of a pool such as OpenMP's would not survive a fork, and a child
// that waited for them would hang.
void run_team(int threads, const std::function<void(bool)>& work) {
  std::vector<std::thread> team;
  if (threads > 1 && getpid() == kLoadingProcess) {
    team.reserve(threads - 1);
    for (bool allowed = true; allowed && --threads > 0;) {
      try {
        team.emplace_back(std::cref(work), false);
      } catch (const std::system_error&) {
        allowed = false;
      }
    }
  }
  work(true);
  for (std::thread& member : team) {
    member.join();
  }
}

}  // namespace

void parallel_chunks(Index count, Index length, const Execution& execution,
                     const std::function<void(Index, Index, const KeepRunning&)>& task) {
  const Index tasks = (count + length - 1) / length;
  std::atomic<Index> next{0};
  std::atomic<bool> stopped{false};
  std::exception_ptr failure;
  run_team(std::min<Index>(execution.threads, tasks), [&](bool calling_thread) {
    try {
      Clock::time_point due = Clock::now() + kReportEvery;
      Index i = next++;
      const KeepRunning keep_running = [&] {
        if (calling_thread && execution.report && Clock::now() > due) {
          execution.report(static_cast<double>(i) / static_cast<double>(tasks));
          due = Clock::now() + kReportEvery;
        }
        return !stopped;
      };
      for (; i < tasks && keep_running(); i = next++) {
        task(i * length, std::min(count, (i + 1) * length), keep_running);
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

void parallel_for(Index count, const Execution& execution, const std::function<void(Index)>& task) {
  parallel_chunks(count, 1, execution,
                  [&](Index first, Index, const KeepRunning&) { task(first); });
}

}  // namespace tailrisk

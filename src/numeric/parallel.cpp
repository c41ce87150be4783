#include "numeric/parallel.h"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

namespace tailrisk {
namespace {

// A forked process is one of several workers, which already share out the cores.
const auto kLoadingProcess = getpid();

// That of the innermost loop on this thread.
thread_local const std::function<void()>* current_check = nullptr;

// Ends a task because another has failed.
struct Abandoned : std::exception {};

// The threads end with the loop. Those of a pool such as OpenMP's would not survive a fork, and a
// child that waited for them would hang.
class Team {
 public:
  // `work` must not throw.
  Team(Index size, const std::function<void()>& work) {
    const auto member = [this, &work] {
      work();
      const std::lock_guard<std::mutex> lock(mutex_);
      ++finished_;
      change_.notify_one();
    };
    for (bool allowed = size > 0 && getpid() == kLoadingProcess; allowed && size-- > 0;) {
      try {
        members_.emplace_back(member);
      } catch (const std::system_error&) {
        allowed = false;
      }
    }
  }
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team() {
    for (std::thread& member : members_) {
      member.join();
    }
  }

  // False if some are still at work after a moment.
  bool wait() {
    std::unique_lock<std::mutex> lock(mutex_);
    return change_.wait_for(lock, std::chrono::milliseconds(20),
                            [this] { return finished_ == members_.size(); });
  }

 private:
  std::mutex mutex_;
  std::condition_variable change_;
  std::size_t finished_ = 0;
  std::vector<std::thread> members_;
};

}  // namespace

void checkpoint() {
  if (current_check != nullptr) {
    (*current_check)();
  }
}

void set_interrupt_check(const std::function<void()>& check) { current_check = &check; }

void parallel_chunks(Index count, Index length, const Execution& execution,
                     const std::function<void(Index, Index)>& task) {
  const Index tasks = (count + length - 1) / length;
  std::atomic<Index> next{0};
  std::atomic<Index> done{0};
  std::atomic<bool> stopped{false};
  std::exception_ptr failure;
  // Takes tasks, and on the calling thread then waits for the `team`.
  const auto work = [&](Team* team) {
    const std::function<void()>* outer = current_check;
    const std::function<void()> check = [&] {
      if (stopped) {
        throw Abandoned();
      }
      if (team != nullptr && execution.report) {
        execution.report(static_cast<double>(done) / static_cast<double>(tasks));
      } else if (outer != nullptr) {
        (*outer)();
      }
    };
    current_check = &check;
    try {
      for (Index i = next++; i < tasks; ++done, i = next++) {
        check();
        task(i * length, std::min(count, (i + 1) * length));
      }
      while (team != nullptr && done < tasks && !team->wait()) {
        check();
      }
    } catch (...) {
      if (!stopped.exchange(true)) {
        failure = std::current_exception();
      }
    }
    current_check = outer;
  };
  {
    const std::function<void()> help = [&work] { work(nullptr); };
    Team team(std::min<Index>(execution.threads, tasks) - 1, help);
    work(&team);
  }
  if (failure) {
    std::rethrow_exception(failure);
  }
}

void parallel_for(Index count, const Execution& execution, const std::function<void(Index)>& task) {
  parallel_chunks(count, 1, execution, [&](Index first, Index /*end*/) { task(first); });
}

}  // namespace tailrisk

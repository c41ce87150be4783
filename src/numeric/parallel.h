// The parallel loop of every long computation, and the way to stop one.
#ifndef TAILRISK_NUMERIC_PARALLEL_H
#define TAILRISK_NUMERIC_PARALLEL_H

#include <functional>

#include "numeric/types.h"

namespace tailrisk {

struct Execution {
  int threads = 1;
  // Called at each checkpoint of the calling thread with the share of work done, so it must be
  // quick most of the time. It stops the loop by throwing.
  std::function<void(double)> report{};
};

// Runs task(0), ..., task(count - 1) in any order. A task must write to its own slots alone. The
// first exception is thrown again here.
void parallel_for(Index count, const Execution& execution, const std::function<void(Index)>& task);

// The same for steps that build on each other: task(first, end) takes `length` of the `count`
// steps.
void parallel_chunks(Index count, Index length, const Execution& execution,
                     const std::function<void(Index, Index)>& task);

// Throws if the computation is to stop. Within a task it reports progress, and notices that another
// task has failed. Loops have one before each task, and Newton's method before each step; other
// work that can last a tenth of a second needs its own.
void checkpoint();

// For a pass over a sample, which is too quick to be worth one unless the sample is large.
inline void checkpoint_after(Index values) {
  if (values > 10000) {
    checkpoint();
  }
}

// For a loop of quick steps, counted from 0: one in `every` has a checkpoint.
inline void checkpoint_at(Index step, Index every) {
  if (step % every == every - 1) {
    checkpoint();
  }
}

// What checkpoint() calls on this thread where no loop reports. It must outlive the thread's work.
void set_interrupt_check(const std::function<void()>& check);

}  // namespace tailrisk

#endif

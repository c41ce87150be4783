// The parallel loop of every long computation.
#ifndef TAILRISK_NUMERIC_PARALLEL_H
#define TAILRISK_NUMERIC_PARALLEL_H

#include <functional>

#include "numeric/types.h"

namespace tailrisk {

struct Execution {
  int threads = 1;
  // Called on the calling thread about ten times a second with the share of work done. It stops
  // the loop by throwing.
  std::function<void(double)> report{};
};

// Runs task(0), ..., task(count - 1) in any order. A task must write to its own slots alone and
// should be short, because reports happen between tasks. The first exception is thrown again here.
void parallel_for(Index count, const Execution& execution, const std::function<void(Index)>& task);

// Reports progress if that is due, and returns false once another task has failed.
using KeepRunning = std::function<bool()>;

// The same for long tasks: task(first, end, keep_running) takes `length` of the `count` steps in
// order, and asks keep_running() before each.
void parallel_chunks(Index count, Index length, const Execution& execution,
                     const std::function<void(Index, Index, const KeepRunning&)>& task);

}  // namespace tailrisk

#endif

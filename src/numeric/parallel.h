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

}  // namespace tailrisk

#endif

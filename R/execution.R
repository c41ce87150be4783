# Threads, progress and seeds for the core's long computations.

thread_count <- function() {
  threads <- getOption("tailrisk.threads")
  if (!is.null(threads)) return(check_count(threads, 1, 1024, "options(tailrisk.threads)"))
  # OpenMP's variables hold a number for each depth of nesting.
  limits <- Sys.getenv(c("OMP_NUM_THREADS", "OMP_THREAD_LIMIT"), names = FALSE)
  if (any(nzchar(limits)) && any(grepl("^ *1 *(,|$)", limits))) 1L else 2L
}

execution <- function(label, frame = parent.frame()) {
  list(threads = thread_count(), progress = progress_bar(label, frame))
}

# A 52-bit seed for the core's streams, so that its results follow set.seed().
draw_seed <- function() sum(floor(stats::runif(2) * 2^26) * c(2^26, 1))

# What draw_seed() would give, with the user's stream left as it was. A constant if none has begun.
peek_seed <- function() {
  state <- globalenv()[[".Random.seed"]]
  if (is.null(state)) return(1)
  on.exit(set_random_state(state))
  draw_seed()
}

# The state of the user's stream, which is begun if need be.
begun_random_state <- function() {
  if (is.null(globalenv()[[".Random.seed"]])) stats::runif(1)
  globalenv()[[".Random.seed"]]
}

# The `seed` convention of stats::simulate(): a given seed leaves the user's stream as it was.
with_simulation_seed <- function(seed, draw) {
  state <- begun_random_state()
  if (is.null(seed)) return(structure(draw, seed = state))
  seed <- check_count(seed, -.Machine$integer.max)
  on.exit(set_random_state(state))
  set.seed(seed)
  structure(draw, seed = structure(seed, kind = as.list(RNGkind())))
}

# R gives the error of setTimeLimit() no class of its own.
is_time_limit <- function(error) {
  limits <- paste("reached", c("elapsed", "CPU", "session elapsed", "session CPU"), "time limit")
  conditionMessage(error) %in% gettext(limits, domain = "R")
}

# Threads, progress and seeds for the core's long computations.

thread_count <- function() {
  threads <- getOption("tailrisk.threads")
  if (is.null(threads)) 2L else check_count(threads, 1, 1024, "options(tailrisk.threads)")
}

# The bar is made at the first report, so quick calls never pay for it. It ends with `frame`.
execution <- function(label, frame = parent.frame()) {
  force(frame)
  bar <- NULL
  list(threads = thread_count(), progress = function(share) {
    if (is.null(bar)) {
      bar <<- cli::cli_progress_bar(label, total = 1000, current = FALSE, .envir = frame)
    }
    cli::cli_progress_update(set = min(floor(1000 * share), 999), id = bar, .envir = frame)
  })
}

# A 52-bit seed for the core's streams, so that its results follow set.seed().
draw_seed <- function() sum(floor(stats::runif(2) * 2^26) * c(2^26, 1))

# The `seed` convention of stats::simulate(): a given seed leaves the user's stream as it was.
with_simulation_seed <- function(seed, draw) {
  if (!exists(".Random.seed", globalenv(), inherits = FALSE)) stats::runif(1)
  state <- get(".Random.seed", globalenv())
  if (is.null(seed)) return(structure(draw, seed = state))
  seed <- check_count(seed, -.Machine$integer.max)
  home <- globalenv()
  on.exit(home[[".Random.seed"]] <- state)
  set.seed(seed)
  structure(draw, seed = structure(seed, kind = as.list(RNGkind())))
}

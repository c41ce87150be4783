# Shows that a long call is at work. cli waits two seconds before it draws anything.

# A knitted document would keep every state of a bar.
shows_progress <- function() !isTRUE(getOption("knitr.in.progress"))

# A function that shows the share of the work that is done. The bar is made at its first call, so
# quick work never pays for it, and ends with `frame`.
progress_bar <- function(label, frame = parent.frame()) {
  force(frame)
  bar <- NULL
  function(share) {
    if (!shows_progress()) return(invisible())
    if (is.null(bar)) {
      bar <<- cli::cli_progress_bar(label, total = 1000, current = FALSE, .envir = frame)
    }
    cli::cli_progress_update(set = min(floor(1000 * share), 999), id = bar, .envir = frame)
  }
}

# The core calls this up to ten times a second while it knows no share, and a report before
# each plot. The user's call gets a spinner when it is found at work a second time, and its frame
# remembers that.
show_activity <- function() {
  if (!shows_progress()) return(invisible())
  entry <- 1L
  while (!identical(environment(sys.function(entry)), topenv())) entry <- entry + 1L
  frame <- sys.frame(entry)
  spinner <- attr(frame, "tailrisk_spinner")
  if (isTRUE(spinner)) {
    spinner <- cli::cli_progress_bar(
      format = "{cli::pb_spin} Working, {cli::pb_elapsed}", current = FALSE, .envir = frame
    )
  }
  attr(frame, "tailrisk_spinner") <- spinner %||% TRUE
  if (!is.null(spinner)) cli::cli_progress_update(id = spinner, .envir = frame)
}

# Axes whose labels stay short and apart in any unit.

# 2500, or 250k and 1.5M on an axis that reaches 10,000.
axis_labels <- function(breaks) {
  size <- abs(breaks)
  step <- findInterval(size, 1000^(1:4))
  step[is.na(step) | size >= 1e15 | !any(size >= 1e4, na.rm = TRUE)] <- 0
  digits <- vapply(breaks / 1000^step, format, "", digits = 9, scientific = 4)
  paste0(digits, c("", "k", "M", "bn", "tn")[step + 1])
}

# An axis of dates names the months in the language of LC_TIME when it is drawn.
local_english_dates <- function(frame = parent.frame()) {
  restore <- call("Sys.setlocale", "LC_TIME", Sys.getlocale("LC_TIME"))
  do.call(on.exit, list(restore, add = TRUE), envir = frame)
  Sys.setlocale("LC_TIME", "C")
}

# A figure in a title.
plot_number <- function(x, digits = 4) {
  vapply(signif(x, digits), format, "", digits = digits, big.mark = ",", scientific = 10)
}

spaced_axis <- function() ggplot2::guide_axis(check.overlap = TRUE)

# ggplot2 looks for the default scales by these names, first where the plot was made. So they hold
# for all our plots, and a user can still add others without a message.
scale_x_continuous <- function(..., breaks = function(ends) pretty(ends, 4), labels = axis_labels) {
  ggplot2::scale_x_continuous(..., breaks = breaks, labels = labels, guide = spaced_axis())
}

scale_y_continuous <- function(..., labels = axis_labels) {
  ggplot2::scale_y_continuous(..., labels = labels, guide = spaced_axis())
}

log_x <- function(...) ggplot2::scale_x_log10(labels = axis_labels, guide = spaced_axis(), ...)
log_y <- function(...) ggplot2::scale_y_log10(labels = axis_labels, guide = spaced_axis(), ...)

# Long names lose their middle, since they often differ only at one end.
short_names <- function(names, most = 22) {
  size <- nchar(names)
  short <- paste0(substr(names, 1, most %/% 2), "...", substring(names, size - most %/% 2 + 4))
  ifelse(size > most, short, names)
}

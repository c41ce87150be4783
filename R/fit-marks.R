# The kind of loss that a filter or a portfolio was fitted to, and how it outlasts update().

fit_sample <- function(fit) model_of(fit)$sample(fit)

fit_marks <- function(fit) fit_sample(fit)$marks

# A model from known parameters has no losses, and its volatility stands for their size.
filter_sample <- function(fit) {
  filter <- filter_of(fit)
  list(
    value = as.matrix(filter$series$value %||% filter$next_sigma),
    marks = list(filter$series$kind)
  )
}

portfolio_sample <- function(fit) {
  list(
    value = fit$losses, marks = fit$marks %||% vector("list", ncol(fit$losses)),
    revalue = fit$revalue, held = held_assets(fit)
  )
}

filter_with_marks <- function(fit, marks) {
  fit$series$kind <- marks[[1L]]
  fit
}

conditional_with_marks <- function(fit, marks) {
  with_filter(fit, filter_with_marks(fit$filter, marks))
}

portfolio_with_marks <- function(fit, marks) {
  fit$assets <- Map(fit$assets, marks, f = function(asset, own) {
    if (!is.null(asset)) conditional_with_marks(asset, list(own))
  })
  fit$marks <- marks
  fit
}

# Plain numbers may have lost their mark on the way. A series of the fit that has none takes that of
# the same series in the sample `other`. same(own, other) says whether two series are the same.
with_known_marks <- function(fit, other, same) {
  if (all(lengths(other$marks) == 0L)) return(fit)
  own <- fit_sample(fit)
  columns <- function(sample) colnames(sample$value) %||% seq_along(sample$marks)
  at <- match(columns(own), columns(other))
  open <- which(lengths(own$marks) == 0L & lengths(other$marks[at]) > 0L)
  known <- Filter(function(j) same(own$value[, j], other$value[, at[j]]), open)
  if (length(known) == 0L) return(fit)
  model_of(fit)$with_marks(fit, replace(own$marks, known, other$marks[at[known]]))
}

# The result of a refit, with the marks that its plain losses had in the `old` fit.
with_old_marks <- function(fit, old) {
  if (is.null(model_of(old)$with_marks)) return(fit)
  with_known_marks(fit, fit_sample(old), function(new, old) repeats_end(old, new))
}

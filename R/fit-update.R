#' Fit again with other arguments
#'
#' A fit holds its data, so this works in a new session too. A fit with cluster-robust errors needs
#' `cluster` again.
#'
#' @param object A fit to data.
#' @param ... Named arguments of the function that made the fit. `NULL` takes one away, and in a
#'   formula `.` stands for the old one.
#' @return The new fit.
#' @examples
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' update(fit, k = 200)
#' update(fit, scale = ~ year)
#' @importFrom stats update
#' @export
update.tailrisk_fit <- function(object, ...) {
  check_fit(object, "object")
  need_data(object)
  changes <- list(...)
  if (!is.null(object[["stretches"]]) && !"cluster" %in% names(changes)) {
    stop_tailrisk("argument", "The fit does not hold its rule for clusters.", "Give `cluster` too.")
  }
  name <- paste0("fit_", sub("^joint$", "joint_tail", model_name(object)))
  arguments <- fit_arguments(object)
  unknown <- setdiff(rlang::names2(changes), c(names(formals(name)), names(arguments)))
  if (length(unknown) > 0) {
    do.call(check_no_dots, changes[rlang::names2(changes) == unknown[1]], TRUE)
  }
  tail_sizes <- c("threshold", "k", "prob")
  if (any(tail_sizes %in% names(changes))) arguments[tail_sizes] <- NULL
  if ("x" %in% names(changes)) arguments$data <- object[["data"]]
  if (!identical(changes[["method"]] %||% "bayes", "bayes")) arguments$prior <- NULL
  if (!is.null(changes[["prior"]])) arguments$method <- "bayes"
  for (changed in names(changes)) {
    arguments[changed] <- list(changed_formula(arguments[[changed]], changes[[changed]]))
  }
  eval(
    as.call(c(as.name(name), lapply(stats::setNames(nm = names(arguments)), as.name))), arguments
  )
}

# The maxima that a joint fit holds no longer say what their blocks were.
#' @export
update.tailrisk_joint <- function(object, ...) {
  fit <- NextMethod()
  if (!any(c("x", "by", "margins") %in% ...names())) {
    fit[c("unit", "named")] <- object[c("unit", "named")]
  }
  fit
}

changed_formula <- function(old, new) {
  if (!inherits(new, "formula") || !"." %in% all.names(new)) return(new)
  if (!inherits(old, "formula")) old <- ~1
  known <- if (is.null(attr(old, "scope"))) list() else attr(old, "scope")
  merged <- stats::update.formula(old, new)
  environment(merged) <- list2env(known, parent = environment(new))
  merged
}

# The arguments that would make the fit again.
fit_arguments <- function(fit) UseMethod("fit_arguments")

#' @export
fit_arguments.tailrisk_fit <- function(fit) {
  if (!model_name(fit) %in% c("normal", "student", "lognormal", "empirical")) {
    stop_tailrisk("argument", "This kind of fit cannot be updated.", "Fit it anew.")
  }
  list(x = kept_input(fit))
}

kept_input <- function(fit) {
  input <- unclass(fit)[intersect(c("series", "unit", "block_size", "years", "lower"), names(fit))]
  input$series[c("censored", "recorded_above")] <- NULL
  structure(input, class = "tailrisk_input")
}

# Values of the series, back in the rows of `x`.
in_rows <- function(values, series) {
  if (is.null(values) || is.null(series$row)) return(values)
  take_rows(values, match(seq_len(max(series$row)), series$row, nomatch = 1L))
}

# The formulas of a fit, and the `data` for them.
covariate_arguments <- function(fit) {
  model <- fit[["regression"]]
  formulas <- lapply(model$recipes, function(recipe) {
    home <- list2env(recipe$scope, parent = baseenv())
    structure(stats::as.formula(call("~", recipe$terms[[2L]]), home), scope = recipe$scope)
  })
  if (!is.null(fit[["fixed_shape"]])) formulas$shape <- fit$fixed_shape
  data <- in_rows(model$frame, fit$series)
  if (!is.null(fit[["data"]])) {
    rows <- nrow(data) %||% nrow(fit$data)
    given <- as.list(take_rows(fit$data, seq_len(rows)))
    data <- as_frame(c(given, as.list(data)[setdiff(names(data), names(given))]), rows)
  }
  c(formulas, list(data = data))
}

row_threshold_argument <- function(fit) {
  if (length(fit$threshold) > 1) return(in_rows(fit$threshold, fit$series))
  fit[["selection"]] %||% fit[["origin"]]$threshold %||% fit$threshold
}

#' @export
fit_arguments.tailrisk_gpd <- function(fit) {
  series <- fit$series
  if (!is.null(fit[["peaks"]])) {
    clusters <- new_table(
      list(index = fit$peaks, peak = series$value[fit$peaks]), "tailrisk_clusters",
      threshold = fit$threshold, series = series
    )
    return(list(x = clusters, method = fit$method, prior = fit[["prior"]]))
  }
  c(covariate_arguments(fit), list(
    x = kept_input(fit), threshold = row_threshold_argument(fit), method = fit$method,
    censored = in_rows(series[["censored"]], series),
    recorded_above = in_rows(series[["recorded_above"]], series), prior = fit[["prior"]]
  ))
}

# Several aligned series, in a form that the fits take.
kept_losses <- function(fit) {
  if (is.null(fit[["date"]])) return(fit$losses)
  data.frame(date = fit$date, fit$losses, check.names = FALSE)
}

#' @export
fit_arguments.tailrisk_joint <- function(fit) {
  own <- if (has_maxima(fit)) list(margins = "gev") else list(threshold = unname(fit$thresholds))
  c(list(x = kept_losses(fit), family = fit$family), own)
}

#' @export
fit_arguments.tailrisk_stress <- function(fit) {
  if (!is.null(fit[["weights"]])) {
    stop_tailrisk(
      "argument", "The stress model of a portfolio does not hold the portfolio.",
      "Call `fit_stress()` on the portfolio again."
    )
  }
  list(x = kept_losses(fit), given = fit$given, prob = min(1 - fit$k / (fit$n - 1), 1 - 1e-9))
}

#' @export
fit_arguments.tailrisk_point_process <- function(fit) {
  c(covariate_arguments(fit), list(x = kept_input(fit), threshold = row_threshold_argument(fit)))
}

#' @export
fit_arguments.tailrisk_gev <- function(fit) {
  c(
    covariate_arguments(fit),
    list(x = kept_input(fit), method = fit$method, prior = fit[["prior"]])
  )
}

#' @export
fit_arguments.tailrisk_hill <- function(fit) {
  list(
    x = kept_input(fit), k = if (!fit$chosen) fit$k, convention = fit$convention,
    method = if (fit$method == "corrected") "corrected" else "hill",
    censored = in_rows(fit$series[["censored"]], fit$series)
  )
}

#' @export
fit_arguments.tailrisk_garch <- function(fit) {
  order <- fit$order
  list(
    x = kept_input(fit), arma = c(order$ar, order$ma), order = c(order$arch, order$garch),
    intercept = order$intercept, leverage = order$leverage,
    innovations = if (order$student) "t" else "normal"
  )
}

#' @export
fit_arguments.tailrisk_ewma <- function(fit) list(x = kept_input(fit), lambda = coef(fit)[[1]])

#' @export
fit_arguments.tailrisk_conditional <- function(fit) {
  filter <- fit$filter
  k <- floor(fit$rate * length(filter$series$value) + 1e-9)
  c(
    if (inherits(filter, "tailrisk_garch")) fit_arguments(filter) else list(x = filter),
    if (is.null(fit[["prob"]])) list(k = k) else fit["prob"],
    list(method = if (is_bayes(fit)) "bayes" else "mle", prior = fit[["prior"]])
  )
}

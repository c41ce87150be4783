#' Compare VaR and ES across models
#'
#' Fits several models to the same losses and tabulates their VaR and ES, to show how much the
#' figures depend on the choice of model.
#'
#' If a model cannot be fitted to these losses, or does not cover a level, its rows are `NA` and the
#' column `note` gives the reason. Warnings from a model also go into `note`.
#'
#' @inheritParams fit_gpd
#' @inheritParams risk_measures
#' @param level The probability levels of VaR and ES, by default 0.99 and 0.999.
#' @param method The models to fit: any of `"gpd"`, `"hill"`, `"student"`, `"normal"`, `"lognormal"`
#'   and `"empirical"`, for [fit_gpd()], [fit_hill()] and so on. The default is all.
#' @param tail The tail to analyse: `"losses"` (the default), `"gains"` or `"both"`. Gains are
#'   reported as positive numbers, since they are the losses of a short position.
#' @param threshold,k,prob The threshold of the GPD; give at most one, as in [fit_gpd()]. If you
#'   give one, the Hill estimator uses the same number of exceedances. Otherwise the GPD uses the
#'   0.9 quantile, and [fit_hill()] chooses its own `k`.
#' @param interval `NULL` (the default) for each model's default confidence interval, or one kind
#'   for all models; see [tailrisk-intervals].
#' @param scaling The rule for a horizon above 1: `"sqrt"` (the default) or `"tail"`; see
#'   [risk_measures()].
#' @return A data frame with the columns `method`, `measure`, `level`, `estimate`, `lower`, `upper`,
#'   `tail` and `note`. It has a `plot()` method.
#' @examples
#' # How much does the daily VaR of AT&T shares, in percent, depend on the model?
#' set.seed(1)
#' losses <- as_losses(att, from = "prices", percent = TRUE)
#' comparison <- compare_risk(losses, level = c(0.99, 0.999))
#' comparison
#' plot(comparison)
#' # At 0.999 the heavy-tailed models agree on a VaR of 11 to 13, and the normal gives only 6.
#' # The lognormal cannot be fitted, because gains are negative losses.
#' @export
compare_risk <- function(x, level = c(0.99, 0.999),
                         method = c("gpd", "hill", "student", "normal", "lognormal", "empirical"),
                         tail = c("losses", "gains", "both"), threshold = NULL, k = NULL,
                         prob = 0.9, horizon = 1, conf = 0.95, interval = NULL,
                         scaling = c("sqrt", "tail"), na.rm = FALSE) {
  # Mistakes in the call are errors, and must not end up as notes.
  level <- check_levels(level)
  method <- match_choices(method, compared_models())
  tail <- match_choice(tail, c("losses", "gains", "both"))
  settings <- list(
    horizon = check_count(horizon, 1, 1e4), conf = check_level(conf),
    interval = check_interval(interval), scaling = match_choice(scaling, c("sqrt", "tail"))
  )
  fitters <- lapply(method, function(name) model_named(name)$fitter)
  if (!any(vapply(fitters, function(fitter) "k" %in% names(formals(fitter)), NA))) {
    warn_unused(changed_arguments(c("threshold", "k", "prob")), "none of the models is of a tail")
  }
  prob_given <- !missing(prob)
  losses <- varied_series(x, na.rm, read = as_record)$value
  if (is_listing(x) && tail != "losses") stop_argument("tail", "\"losses\" for claims", tail)
  rows <- lapply(if (tail == "both") c("losses", "gains") else tail, function(side) {
    value <- if (side == "gains") as_losses(losses, from = "returns")$loss else losses
    cut <- find_threshold(value, threshold, k, prob, prob_given)
    size <- list(threshold = cut, k = if (prob_given || !is.null(c(threshold, k))) sum(value > cut))
    Map(method, fitters, USE.NAMES = FALSE, f = function(name, fitter) {
      taken <- utils::head(intersect(names(formals(fitter)), names(size)), 1)
      given <- if (is_listing(x)) quote(x) else quote(value)
      fitted <- attempt(do.call(fitter, c(list(given), size[taken])))
      answers <- attempt_measures(fitted, level, settings)
      cbind(method = name, answers[names(answers) != "note"], tail = side, note = answers$note)
    })
  })
  new_table(
    as.list(do.call(rbind, unlist(rows, recursive = FALSE))), "tailrisk_comparison",
    notes = c(
      describe_scaling(settings$horizon, settings$scaling == "tail"),
      if (!identical(interval, "none")) paste(format_level(conf), "intervals.")
    ),
    conf = conf, settings = settings[c("horizon", "conf")]
  )
}

compared_models <- function() eval(formals(compare_risk)$method)

model_labels <- function(names) vapply(names, function(name) model_named(name)$label, "")

measure_label <- function(risk) paste(risk$measure, "at", format_level(risk$level))

# The rows of risk_measures() with a `note`, for a fit as attempt() returns it. Each level is tried
# on its own, so that one out of reach costs only its rows.
attempt_measures <- function(fitted, level, settings) {
  do.call(rbind, lapply(level, function(one) {
    answer <- if (!is.null(fitted$value)) {
      attempt(do.call(risk_measures, c(list(fitted$value, one), settings)))
    }
    rows <- answer$value %||% data.frame(
      measure = c("VaR", "ES"), level = one, estimate = NA_real_, lower = NA_real_, upper = NA_real_
    )
    cbind(as.data.frame(rows), note = trimws(paste(fitted$note, answer$note)))
  }))
}

# Notes are long, so they stand under the table.
#' @export
print.tailrisk_comparison <- function(x, n = Inf, ...) {
  shown <- c(setdiff(names(x), c("note", "tail")), if (any(x$tail != "losses")) "tail")
  noted <- nzchar(x$note)
  notes <- unique(paste0(x$method, ": ", x$note)[noted])
  notes <- c(table_notes(x), notes)
  print(new_table(as.list(x)[shown], NULL, notes = notes), n = n, ...)
  invisible(x)
}

#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_comparison <- function(object, ...) {
  check_no_dots(...)
  rows <- as.data.frame(object)[!is.na(object$estimate), ]
  if (nrow(rows) == 0) stop_tailrisk("too_few", "No method has an estimate to plot.")
  rows$name <- factor(rows$method, rev(compared_models()), rev(model_labels(compared_models())))
  rows$panel <- measure_label(rows)
  rows$group <- factor(rows$tail, c("losses", "gains"), c("Losses", "Gains"))
  sides <- c(losses = "Loss", gains = "Gain")[unique(rows$tail)]
  interval_plot(
    rows, "VaR and ES by model", if (length(sides) > 1) "Loss or gain" else sides[[1]],
    attr(object, "settings")$conf
  )
}

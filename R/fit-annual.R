#' The total of a year's losses
#'
#' Turns a model of single losses into one of the year's total. It answers [risk_measures()],
#' [tail_probability()], [return_level()], [layer_loss()] and the other questions, and has `mean()`,
#' `simulate()` and `plot()`. A `horizon` is a number of years.
#'
#' @section What is in the total:
#' With a threshold fit, the losses under the threshold enter as observed. A [gpd_model()] has
#' none, so its total is that of the exceedances. Losses that were never recorded are left out.
#' Losses must not be negative, and are taken as independent of each other and of their number.
#'
#' A fit with covariates gives the year of `newdata`. Its losses under the threshold are those of
#' the same factor levels, with no trend in their size.
#'
#' The number of losses is Poisson, with a warning if the yearly counts are too uneven for that
#' or have a trend. A negative binomial number with the mean \eqn{m} has the variance
#' \eqn{m + m^2 / size}.
#'
#' @section Accuracy:
#' The law of the total comes from a fast Fourier transform. Each answer gets a grid of its own,
#' which is refined until VaR and ES are right to 1 part in \eqn{10^4}. Where that fails, as it
#' does at levels very close to 1, the result is an error. A probability that is lost in the
#' rounding error, which happens under about \eqn{10^{-10}}, is given as zero with a warning.
#'
#' The loss net of aggregate terms is simulated, from up to 65,536 years that favour those with a
#' large claim. It follows [set.seed()] at the call of `annual_loss()`, and answers state their
#' simulation error.
#'
#' @section Intervals:
#' They allow for the error of the tail, of the body, and of the mean and size of the count unless
#' those are given. Profile limits are solved to about four digits. Known parameters add no error.
#'
#' A fit with `method = "bayes"` gives posterior medians and credible intervals, from 4096
#' stratified draws in which the body and the count have their normal approximations. With
#' `predictive = TRUE`, each of 1024 such draws governs all the claims of a year. These answers are
#' the same each time, and good to about two digits.
#'
#' @param fit A model of single losses, or a list of them for independent lines.
#' @param per_year The mean number of all losses in a year, taken as known. The default is
#'   estimated from the time observed; see [tailrisk-time]. One value, or one for each line, with
#'   `NA` for the default.
#' @param counts The law of that number.
#' @param size The size of a negative binomial number, taken as known. The default is estimated from
#'   the yearly counts. One value, or one for each line.
#' @param treaty A [treaty()]. It covers all the lines together.
#' @param part With a treaty, whether to total what is kept or what is ceded. Neither includes
#'   premiums.
#' @param newdata For a fit with covariates, a data frame with one row; or one for each line.
#' @return A model of class `tailrisk_annual`. Its coefficients are the mean numbers of losses.
#'   `mean()` gives a number. `simulate()` gives `n` years in each of `nsim` columns; after about
#'   100 claims of a line, the sum of the smaller ones is drawn from a gamma law. `plot()` shows the
#'   chances that the total and the largest claim of a year exceed each amount.
#' @seealso [price_treaty()]
#' @examples
#' fit <- fit_gpd(subset(danish_fire, loss > 10), threshold = 10)
#' year <- annual_loss(fit)
#' year
#' risk_measures(year, level = 0.995)
#' mean(annual_loss(fit, treaty = treaty(50, 150), part = "ceded"))
#'
#' value_at_risk(annual_loss(lognormal_model(0, 2), per_year = 100), 0.999)
#' @export
annual_loss <- function(fit, per_year = NULL, counts = c("poisson", "negbin"), size = NULL,
                        treaty = NULL, part = c("net", "ceded"), newdata = NULL) {
  if (is.null(treaty) && !missing(part)) {
    stop_tailrisk("argument", "`part` applies only with a `treaty`.")
  }
  part <- match_choice(part, c("net", "ceded"))
  if (missing(counts) && !is.null(size)) counts <- "negbin"
  lines <- claim_lines(fit, per_year, counts, size, newdata)
  if (!is.null(treaty)) treaty <- check_treaty(treaty, lines)
  for (line in lines) warn_doubtful_counts(line, if (part == "ceded") treaty$attachment)
  new_annual(lines, treaty, part)
}

new_annual <- function(lines, treaty = NULL, part = "net") {
  coefficients <- vapply(lines, `[[`, 0, "per_year")
  names(coefficients) <- paste0("per_year", if (length(lines) > 1) paste0(":", names(lines)))
  vcov <- unknown_covariance(coefficients)
  variance <- vapply(lines, `[[`, 0, "variance")
  if (any(variance > 0)) vcov[] <- diag(variance, length(lines))
  fits <- lapply(lines, `[[`, "fit")
  estimated <- !vapply(fits, is_known, NA)
  year <- new_fit("tailrisk_annual", list(
    coefficients = coefficients, vcov = vcov, nobs = sum(vapply(lines, `[[`, 0L, "n")),
    method = if (any(estimated)) fits[estimated][[1L]]$method else "known", lines = lines,
    treaty = treaty, part = if (is.null(treaty)) "gross" else part
  ))
  priors <- Filter(length, lapply(fits, `[[`, "prior"))
  if (length(priors) > 0) year$prior <- priors[[which.max(vapply(priors, `[[`, 0, "upper"))]]
  if (year$part == "net" && needs_simulation(treaty)) year$simulation <- plan_simulation(year)
  year
}

# As Account::needs_simulation() in src/risk/totals/annual.h.
needs_simulation <- function(treaty) {
  has_aggregate_terms(treaty) && (treaty$attachment > 0 || treaty$limit < Inf)
}

# Each claim that reaches the layer is drawn, so many of them leave room for fewer years.
plan_simulation <- function(year) {
  reaching <- sum(vapply(year$lines, line_count_above, 0, year$treaty$attachment))
  if (reaching > 1000) {
    stop_tailrisk(
      "limit",
      sprintf(
        "%s losses a year reach the layer. The loss net of aggregate terms can have 1,000.",
        format_count(reaching)
      ),
      "Ask for `part = \"ceded\"`, or leave out the aggregate terms."
    )
  }
  list(reps = 2^min(floor(log2(2^21 / reaching)), 16), seed = draw_seed())
}

# The list for read_annual() in src/bind_claims.cpp, which also needs its `execution`.
#' @export
model_spec.tailrisk_annual <- function(fit, rate = c("estimated", "fixed"), predictive = FALSE,
                                       ...) {
  check_no_dots(...)
  bayes <- fit$method == "bayes"
  if (check_flag(predictive) && !bayes) {
    stop_tailrisk("argument", "`predictive = TRUE` needs a fit with `method = \"bayes\"`.")
  }
  list(
    model = "annual", lines = lapply(fit$lines, line_spec, is_fixed_rate(rate)),
    treaty = fit[["treaty"]], part = fit$part, simulation = fit[["simulation"]],
    largest = fit[["largest"]], years = fit[["horizon"]], predictive = predictive,
    largest_shape = if (bayes) max(line_shapes(fit), fit$prior$upper), reps = 1000,
    intervals = if (predictive) character(), execution = execution("Years", parent.frame()),
    note = if (predictive) {
      "From the posterior predictive law: a year's claims share one draw of the parameters."
    } else if (bayes) {
      "Estimates are posterior medians."
    }
  )
}

line_shapes <- function(year) {
  unlist(lapply(year$lines, function(line) tail_shape(line$fit)), use.names = FALSE)
}

#' @export
fit_intervals.tailrisk_annual <- function(fit) {
  kinds <- lapply(fit$lines, function(line) fit_intervals(line$fit))
  setdiff(Reduce(intersect, Filter(length, kinds)) %||% character(), "corrected")
}

#' @export
ask.tailrisk_annual <- function(fit, questions, conf, interval, ...) {
  if (any(questions$measure == "coefficient") && isTRUE(list(...)[["predictive"]])) {
    stop_tailrisk("argument", "The predictive law has no coefficients.", "Leave out `predictive`.")
  }
  answers <- within_reach(NextMethod())
  chance <- rep_len(questions$measure, nrow(answers)) == "probability"
  if (any(answers[chance, 1] == 0 & questions$at[chance] < largest_total(fit))) {
    warn_tailrisk("accuracy", "A probability is too small to be computed, and is given as zero.")
  }
  attr(answers, "note") <- c(attr(answers, "note"), describe_simulation(fit, questions, ...))
  answers
}

within_reach <- function(answers) {
  withCallingHandlers(answers, tailrisk_error_range = function(error) {
    stop_tailrisk(
      "accuracy", "An answer cannot be computed to 1 part in 10,000.",
      "It lies too far in the tail of the year's total. Ask for a lower level or a smaller loss."
    )
  })
}

largest_total <- function(year) {
  if (year$part == "ceded") year$treaty$share * year$treaty$aggregate_limit else Inf
}

# The error comes from the scatter of eight smaller simulations, which overstates it.
describe_simulation <- function(year, questions, predictive = FALSE, ...) {
  simulation <- year[["simulation"]]
  if (is.null(simulation) || isTRUE(year[["largest"]])) return(NULL)
  spec <- model_spec(year)
  medians <- !is.null(spec$largest_shape) && !predictive
  spec$largest_shape <- NULL
  options <- interval_options(year, 0.95, "none", 19)
  batches <- vapply(1:8, FUN.VALUE = questions$at, function(batch) {
    spec$simulation <- list(reps = simulation$reps / 16, seed = simulation$seed + batch)
    core_answer(spec, questions, options, spec$execution)[, 1]
  })
  batches <- matrix(batches, ncol = 8)
  error <- apply(batches, 1, stats::sd) / rowMeans(batches) / if (medians) 1 else 4
  sprintf(
    "Simulated from %s years, with a standard error of up to %s%%.",
    format_count(simulation$reps * if (medians) 1 / 16 else if (predictive) 4 else 1),
    format_number(100 * max(error, 0, na.rm = TRUE), 1)
  )
}

#' @export
measure_answers.tailrisk_annual <- function(fit, measure, level, horizon, conf, interval, scaling,
                                            ...) {
  match_choice(scaling, c("sqrt", "tail"))
  if (horizon > 1 && has_aggregate_terms(fit[["treaty"]])) {
    stop_argument("horizon", "1 under aggregate terms, which start anew each year", horizon)
  }
  fit$horizon <- horizon
  answers <- ask(fit, questions(measure, 1 - level), conf, interval, ...)
  total <- if (horizon == 1) "one year" else paste(format_count(horizon), "years")
  attr(answers, "note") <- c(
    sprintf("The %s total of %s.", fit$part, total), attr(answers, "note")
  )
  answers
}

#' @export
period_clock.tailrisk_annual <- function(fit, per_year) {
  if (!is.null(per_year)) stop_argument("per_year", "NULL for a year's total", per_year)
  list(unit = "years", draws = 1)
}

# A total has no end point, and the tail of its heaviest line unless a treaty cuts that off.
#' @export
tail_shape.tailrisk_annual <- function(fit) {
  shape <- max(line_shapes(fit), 0)
  treaty <- fit[["treaty"]]
  unlimited <- is.null(treaty) || (treaty$limit == Inf && treaty$aggregate_limit == Inf)
  cut_off <- switch(fit$part,
    ceded = !unlimited,
    net = unlimited && treaty$share == 1,
    FALSE
  )
  if (shape > 0 && !cut_off) shape
}

#' @rdname annual_loss
#' @param x,object A result of `annual_loss()`.
#' @param ... For `mean()`, the options of [tailrisk-intervals]. For `simulate()`, `predictive` is
#'   not needed: each year of a Bayesian fit has its own draw of the parameters.
#' @export
mean.tailrisk_annual <- function(x, ...) {
  check_fit(x, "x")
  mean <- ask(x, questions("layer", 0), 0.95, "none", ...)[[1L]]
  if (mean == Inf) warn_infinite_mean(x, "The mean")
  mean
}

#' @rdname annual_loss
#' @inheritParams tailrisk-methods
#' @param n The number of years in each sample; 1000 by default.
#' @export
simulate.tailrisk_annual <- function(object, nsim = 1, seed = NULL, n = NULL, ...) {
  check_fit(object, "object")
  check_no_dots(...)
  simulation_frame(object, nsim, seed, n %||% 1000, function(n, nsim) {
    years <- core_draw_years(model_spec(object), list(reps = n * nsim, seed = draw_seed()))
    unname(split(years, rep(seq_len(nsim), each = n)))
  })
}

#' @export
residuals.tailrisk_annual <- function(object, ...) {
  stop_tailrisk("no_data", "A year's total is not fitted to losses.", "Ask the fit behind it.")
}

#' @export
augment.tailrisk_annual <- function(x, ...) residuals(x)

#' @export
fit_heading.tailrisk_annual <- function(fit) {
  lines <- Map(describe_line, fit$lines, if (length(fit$lines) > 1) names(fit$lines) else "")
  c(
    paste0(
      "A year's total",
      switch(fit$part,
        net = ", net of reinsurance",
        ceded = ", ceded to the reinsurer"
      ),
      if (length(lines) > 1) sprintf(", of %s independent lines", length(lines))
    ),
    unlist(lines, use.names = FALSE),
    if (!is.null(fit[["treaty"]])) paste("Treaty:", describe_treaty(fit$treaty))
  )
}

#' @export
fit_remarks.tailrisk_annual <- function(fit) {
  asked <- questions(c("layer", "VaR"), c(0, 0.005))
  found <- attempt(ask(fit, asked, 0.95, "none"))$value
  c(
    if (!is.null(found)) {
      paste(c(
        sprintf(
          "The total has the mean %s, and exceeds %s once in 200 years.",
          format_number(found[1, 1]), format_number(found[2, 1])
        ),
        attr(found, "note")
      ), collapse = " ")
    },
    describe_tail(fit), unique(unlist(lapply(fit$lines, `[[`, "notes")))
  )
}

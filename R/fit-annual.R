#' The total of a year's losses
#'
#' Turns a model of single losses into one of the year's total. It answers [risk_measures()],
#' [tail_probability()], [return_level()], [layer_loss()] and the other questions, and has `mean()`,
#' `simulate()` and `plot()`. A `horizon` is a number of years. [update()][update.tailrisk_fit]
#' changes any argument, and [tailrisk-models] lists the models that can be a line.
#'
#' @section What is in the total:
#' With a threshold fit, the losses under the threshold enter as observed. A [gpd_model()] has
#' none, so its total is that of the exceedances. Losses under the lowest reporting level or
#' deductible are left out, and those above it are all included; see [tailrisk-counting]. Losses
#' must not be negative, and are taken as independent of each other and of their number.
#'
#' A fit with covariates gives the year of `newdata`. Its losses under the threshold are those of
#' the same factor levels. If the scale follows time or another number, they are brought to that
#' year too, by a rank regression of all the log losses on the same terms. That is not the slope of
#' the excesses' scale, since over a fixed threshold part of inflation shows in their number.
#'
#' The number of losses is Poisson, with a warning if the yearly counts are too uneven for that
#' or have a trend that the fit does not explain. A negative binomial number with the mean \eqn{m}
#' has the variance \eqn{m + m^2 / size}.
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
#' those are given. Profile limits are solved to about four digits, in a time that grows in
#' proportion to the number of lines. Known parameters add no error.
#'
#' A fit with `method = "bayes"` gives posterior medians and credible intervals, from 4096
#' stratified draws in which the body and the count have their normal approximations. With
#' `predictive = TRUE`, each of 1024 such draws governs all the claims of a year. These answers are
#' the same each time, and good to about two digits.
#'
#' @param fit A model of single losses, or a list of them for independent lines.
#' @param per_year The mean number of all losses in a year, taken as known. The default is
#'   estimated from the time observed; see [tailrisk-time]. One value for all lines, or one for
#'   each, by name or in order. `NA`, or leaving out a name, gives a line the default. A value under
#'   half or over twice the data's gives a warning.
#' @param counts The law of that number. With `size`, the default is `"negbin"`.
#' @param size The size of a negative binomial number, taken as known. The default is estimated from
#'   the yearly counts. It is matched to the lines as `per_year` is.
#' @param treaty A [treaty()]. It covers all the lines together.
#' @param part With a treaty, whether to total what is kept or what is ceded. Neither includes
#'   premiums.
#' @param newdata For a fit with covariates or `periods`, a data frame with one row; or one for each
#'   line, in order, or with the lines as row names or as a column.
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
  part <- match_choice(part, c("net", "ceded"))
  if (is.null(treaty) && part == "ceded") {
    stop_tailrisk("argument", "`part = \"ceded\"` applies only with a `treaty`.")
  }
  lines <- claim_lines(fit, per_year, counts, size, newdata)
  if (!is.null(treaty)) treaty <- check_treaty(treaty, lines_floor(lines))
  warn_doubtful_counts(lines, if (part == "ceded") treaty$attachment)
  new_annual(lines, treaty, part, newdata)
}

new_annual <- function(lines, treaty = NULL, part = "net", newdata = NULL) {
  coefficients <- vapply(lines, `[[`, 0, "per_year")
  names(coefficients) <- paste0("per_year", if (length(lines) > 1) paste0(":", names(lines)))
  vcov <- unknown_covariance(coefficients)
  variance <- vapply(lines, `[[`, 0, "variance")
  if (any(variance > 0)) vcov[] <- diag(variance, length(lines))
  fits <- lapply(lines, `[[`, "fit")
  priors <- Filter(length, lapply(fits, `[[`, "prior"))
  new_fit("tailrisk_annual", list(
    coefficients = coefficients, vcov = vcov, nobs = sum(vapply(lines, `[[`, 0L, "n")),
    method = Find(Negate(is_known), fits)$method %||% "known", lines = lines, treaty = treaty,
    part = if (is.null(treaty)) "gross" else part,
    prior = if (length(priors) > 0) priors[[which.max(vapply(priors, `[[`, 0, "upper"))]],
    simulation = if (part == "net" && needs_simulation(treaty)) plan_simulation(lines, treaty),
    newdata = if (any(vapply(fits, reads_newdata, NA))) newdata
  ))
}

declare_model(
  "annual", "Year", annual_loss, "total",
  fields = fit_fields(
    lines = NULL, # From claim_line(), by name. The year's `prior` is the widest of theirs.
    treaty = NULL, part = NULL, # The part is "gross", "net" or "ceded".
    simulation = NULL, # Its `reps` and `seed`, if the total is simulated.
    newdata = NULL # As given, if a line has covariates.
  ),
  can = c(
    loss_questions, period_questions, "newdata", "confint", "update", "simulate", "profile",
    "posterior_draws"
  ),
  needs_data = "profile", cannot = annual_refusal, intervals = annual_intervals, horizons = "total",
  options = "rate", spec = annual_spec, answer = annual_answers, clock = annual_clock,
  draws = annual_draws, shape = annual_shape, arguments = annual_arguments,
  changes = annual_changes, heading = annual_heading, remarks = annual_remarks,
  tail_size = annual_tail_size
)

annual_refusal <- function(fit, use) {
  covariates <- function() any(vapply(fit$lines, function(line) !is.null(line$case$row), NA))
  from_history <- function() any(vapply(fit$lines, function(x) !is.null(x$fit$series$periods), NA))
  switch(use,
    newdata = if (covariates() || from_history()) {
      refusal(
        "newdata", "A year's total is for the covariates that it was made with.",
        "For others, give `newdata` to `annual_loss()`."
      )
    },
    update = if (is.null(fit$newdata) && covariates() && !from_history()) {
      refusal(
        "format", "This year was saved by an earlier version, without its fits with covariates.",
        "Call `annual_loss()` on those fits."
      )
    },
    residuals = ,
    tail_report = refusal(
      "no_data", "A year's total is not fitted to losses.", "Give the fit behind it."
    )
  )
}

annual_arguments <- function(fit) {
  given <- function(value) {
    values <- vapply(fit$lines, function(line) value(line) %||% NA_real_, 0)
    if (!all(is.na(values))) if (length(unique(values)) == 1) values[[1]] else values
  }
  list(
    fit = lapply(fit$lines, `[[`, "fit"), per_year = given(function(line) line$counts$mean),
    counts = if (is.null(fit$lines[[1]]$size)) "poisson" else "negbin",
    size = given(function(line) if (!is.null(line$counts$dispersion)) line$size),
    treaty = fit$treaty, part = sub("gross", "net", fit$part),
    newdata = if (NROW(fit$newdata) > 1) by_line(fit$newdata, names(fit$lines)) else fit$newdata
  )
}

# A value for some lines by name leaves the others as they were.
annual_changes <- function(fit, changes) {
  old <- annual_arguments(fit)
  lines <- names(fit$lines)
  for (arg in if (is.null(changes[["fit"]])) c("per_year", "size")) {
    named <- names(changes[[arg]])
    if (any(is.null(old[[arg]]), is.null(named), !named %in% lines)) next
    kept <- stats::setNames(rep_len(old[[arg]], length(lines)), lines)
    changes[[arg]] <- c(changes[[arg]], kept[setdiff(lines, named)])
  }
  entailed <- c(
    if (!is.null(changes[["size"]])) list(counts = "negbin"),
    if (identical(changes[["counts"]], "poisson")) list(size = NULL),
    if ("treaty" %in% names(changes) && is.null(changes$treaty)) list(part = NULL)
  )
  c(changes, entailed[setdiff(names(entailed), names(changes))])
}

annual_draws <- function(fit, n) {
  fits <- Filter(is_bayes, lapply(fit$lines, `[[`, "fit"))
  tails <- Map(function(line, name) {
    draws <- coefficient_draws(line, n)
    stats::setNames(draws, paste0(names(draws), if (length(fit$lines) > 1) paste0(":", name)))
  }, fits, names(fits))
  do.call(cbind, c(list(coefficient_draws(fit, n, model_spec(fit))), unname(tails)))
}

# As Account::needs_simulation() in src/risk/totals/annual.h.
needs_simulation <- function(treaty) {
  has_aggregate_terms(treaty) && (treaty$attachment > 0 || treaty$limit < Inf)
}

# Each claim that reaches the layer is drawn, so many of them leave room for fewer years.
plan_simulation <- function(lines, treaty) {
  reaching <- sum(vapply(lines, line_count_above, 0, treaty$attachment))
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

#' @rdname annual_loss
#' @param x,object A result of `annual_loss()`.
#' @param ... For `mean()`, the options of [tailrisk-intervals]. For `simulate()`, `predictive` is
#'   not needed: each year of a Bayesian fit has its own draw of the parameters.
#' @export
mean.tailrisk_annual <- function(x, ...) {
  x <- check_fit(x, "x")
  mean <- ask(x, questions("layer", 0), 0.95, "none", ...)[[1L]]
  if (mean == Inf) warn_infinite_mean(x, "The mean")
  mean
}

#' @rdname annual_loss
#' @inheritParams tailrisk-methods
#' @param n The number of years in each sample; 1000 by default.
#' @export
simulate.tailrisk_annual <- function(object, nsim = 1, seed = NULL, n = NULL, ...) {
  object <- check_fit(object, "object")
  check_no_dots(...)
  simulation_frame(object, nsim, seed, n %||% 1000, function(n, nsim) {
    years <- core_draw_years(model_spec(object), list(reps = n * nsim, seed = draw_seed()))
    unname(split(years, rep(seq_len(nsim), each = n)))
  })
}

annual_heading <- function(fit) {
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
    if (!is.null(fit$treaty)) paste("Treaty:", describe_treaty(fit$treaty))
  )
}

annual_remarks <- function(fit) {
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

#' Model the other assets when one asset crashes
#'
#' Fits the conditional extremes model of Heffernan and Tawn (2004), which describes all other
#' series on the days when one `given` series has a large loss. Pass the fit to [stress_losses()]
#' for the expected losses in a crash, or to [joint_probability()].
#'
#' Unlike the copulas of [fit_joint_tail()] and [fit_portfolio()], the model also covers asymptotic
#' independence, where large losses coincide less and less often far in the tail. It also covers
#' negative dependence, where one series gains when the other crashes.
#'
#' @section The model:
#' Each series is transformed to a standard Laplace distribution, using its empirical distribution
#' with generalized Pareto tails on both sides. On that scale, when the `given` series has a value
#' \eqn{y} above its threshold, each other series equals
#' \deqn{\alpha y + y^\beta Z,}
#' with its own \eqn{\alpha} and \eqn{\beta}. The distribution of the residuals \eqn{Z} is assumed
#' not to depend on \eqn{y}; `summary()` and [plot()][plot.tailrisk_stress] check this.
#' * \eqn{\alpha = 1} and \eqn{\beta = 0} is asymptotic dependence: the two series crash together,
#'   however extreme the crash.
#' * For \eqn{\alpha} between 0 and 1, the dependence weakens as the crash grows. At 0, the other
#'   series does not follow the crash.
#' * A negative \eqn{\alpha} means that the other series tends to gain, and so is a hedge.
#'
#' @section Estimation:
#' \eqn{\alpha}, between -1 and 1, and \eqn{\beta}, between -2 and 0.99, maximise a working
#' likelihood that treats \eqn{Z} as normal. No further constraints are imposed, as in
#' `texmex::mex(constrain = FALSE)`.
#'
#' Results do not assume normality. They use the observed residuals and keep those of one day
#' together, which preserves the dependence among the other series. They are computed by
#' integration, without random numbers.
#'
#' On the Laplace scale, the absolute value of another series is not allowed to exceed \eqn{y} by
#' more than it ever did in the data. Without this cap, the model could make a series extreme
#' together with the `given` one more often than it is extreme at all.
#'
#' @section MES and CoVaR:
#' * The **marginal expected shortfall** (MES) of a firm is its expected loss given that the
#'   market's loss exceeds its VaR. To get it, fit with the market as `given`, and read the firm's
#'   row of [stress_losses()]. The column `marginal` of [risk_contributions()] is the same quantity
#'   with a portfolio in the place of the market.
#' * **CoVaR** is the VaR of one series given that another is in distress; see [covar()].
#'
#' @concept MES
#' @concept marginal expected shortfall
#' @section Confidence intervals:
#' Intervals come from a block bootstrap, which refits the margins and the dependence. Resampling
#' blocks of consecutive days keeps clusters of large losses together.
#'
#' A resample contains no loss larger than those observed, so its fitted tails tend to be too
#' light. To offset this, each resample is evaluated a second time, with its tail parameters
#' reflected about those of the original fit. Each confidence limit is the more extreme of the two
#' bootstrap percentiles. A stress of a given size (`loss` in [stress_losses()]) does not
#' extrapolate the tails, and uses the ordinary percentiles.
#'
#' Two options can be passed to [stress_losses()] and [joint_probability()]: `reps`, the number of
#' resamples (500 by default), and `block`, the block length (by default the square root of the
#' number of days).
#'
#' @param x Losses of up to 1000 series, in any form that [fit_joint_tail()] takes. Or a fit from
#'   [fit_portfolio()], for a stress on the next day: each asset's residuals are then rescaled to
#'   its forecast mean and volatility, while their dependence is that of the whole history.
#' @param given The name or position of the series that crashes.
#' @param prob The probability whose sample quantile is the threshold of each tail; 0.95 by
#'   default. At least 10 losses must exceed the threshold.
#' @param na.rm `TRUE` to drop the rows in which a value is missing. By default they are an error.
#' @param side The direction of the crash: `"long"` for a fall in the `given` series, which hurts a
#'   long position, or `"short"` for a rise. The default is a fall, unless `x` is a portfolio whose
#'   position in that series loses from a rise.
#' @return A fit of class `tailrisk_stress`, with these methods:
#' * `coef()`: \eqn{\alpha} and \eqn{\beta} for each other series, with names such as `alpha_FTSE`.
#'   `confint()` and `tidy()` give their intervals.
#' * `summary()`: a data frame with a row for each other `series`, its `alpha` and `beta`, and two
#'   p-values of rank correlation with \eqn{y}. `p_level` tests the residuals, and `p_spread` their
#'   distance from their median. A small p-value is evidence against the model.
#' * `residuals()`: the matrix of \eqn{Z}. `augment()` gives them in a data frame with the dates
#'   and losses.
#' * `update()`: refits the same data with another `given`, `prob` or `side`.
#' @seealso [plot.tailrisk_stress()], [stressed_window()], `vignette("portfolio")`.
#' @references Heffernan, J. E. and Tawn, J. A. (2004). A conditional approach for multivariate
#'   extreme values. *Journal of the Royal Statistical Society B* 66, 497-546.
#' @examples
#' # What happens to other European indices when the DAX crashes?
#' losses <- as_losses(EuStockMarkets, from = "prices", percent = TRUE)
#' stress <- fit_stress(losses, given = "DAX")
#'
#' # Each alpha is near 1, so all three fall with it.
#' stress
#'
#' # If the DAX loses more than 4%, the FTSE loses more than 2% with a probability of about 2/3.
#' set.seed(1)
#' joint_probability(stress, c(DAX = 4, FTSE = 2), given = "DAX", reps = 100)
#'
#' # The MES of each index: its mean loss when the DAX exceeds its 99% VaR
#' stress_losses(stress, 0.99, interval = "none")
#' @export
fit_stress <- function(x, given, prob = 0.95, na.rm = FALSE, side = NULL) {
  fit <- if (is_portfolio(x)) next_day_sample(x) else stress_sample(x, na.rm)
  check_column_count(ncol(fit$losses), if (is_portfolio(x)) 1 else 2, 1000)
  if (missing(given)) {
    stop_tailrisk("argument", "`given` is missing.", "Name the series that crashes.")
  }
  new_stress_fit(fit, given, prob, side)
}

declare_model(
  "stress", "Heffernan-Tawn", fit_stress, "joint",
  fields = fit_fields(
    losses = NULL, date = NULL, named = NULL, n = NULL, # From as_aligned(); `n` counts the days.
    # The book of the portfolio, if the losses are its next day's.
    weights = NULL, revalue = NULL, positions = NULL, marks = NULL,
    side = NULL, # As given.
    rises = NULL, # TRUE if the column of the given series holds its gains.
    modelled = NULL, # Beyond this loss of the given series, a named stress is scaled.
    given = NULL, prob = NULL, k = NULL, # The series that crashes, and the size of each tail.
    thresholds = NULL, rate = NULL, # That of the given series, beside -Inf for the others.
    shapes = NULL, # Of the tails of losses and of gains, a column for each series.
    residuals = NULL # A row for each exceedance and a column for each other series.
  ),
  can = c(fit_uses, "newdata", "joint_probability", "stress_losses"), cannot = joint_refusal,
  intervals = costly_intervals, horizons = NULL, options = "block", answer = stress_answers,
  heading = stress_heading, remarks = stress_remarks
)

#' @export
update.tailrisk_stress <- function(object, given = object$given, prob = object$prob, ...,
                                   side = NULL) {
  check_no_dots(...)
  object <- check_fit(object, "object")
  sample <- c(list(losses = turned_losses(object), date = object$date), stressed_book(object))
  if (missing(side) && identical(unname(given), object$given)) side <- object$side
  new_stress_fit(sample, given, prob, side)
}

stressed_book <- function(fit) fit[names(fit) %in% c("named", "marks", position_fields)]

# The losses with the sign of the given series turned, if that `rises`.
turned_losses <- function(fit) {
  if (isTRUE(fit$rises)) fit$losses[, fit$given] <- -fit$losses[, fit$given]
  fit$losses
}

# Whether the position in a series loses when that has a gain.
is_short_in <- function(book, series) {
  has_positions(book) && book_spec(book, usual_moves(book$losses))$weights[[series]] < 0
}

# `fit` holds the sample.
new_stress_fit <- function(fit, given, prob, side) {
  names <- colnames(fit$losses)
  if (length(given) != 1L) stop_argument("given", "one series", given)
  fit$given <- names[series_index(given, names)]
  fit$side <- if (!is.null(side)) match_choice(side, c("long", "short"))
  fit$rises <- if (is.null(side)) is_short_in(fit, fit$given) else fit$side == "short"
  fit$losses <- turned_losses(fit)
  fit$n <- nrow(fit$losses)
  fit$prob <- check_level(prob)
  fit$k <- min(ceiling((1 - fit$prob) * (fit$n - 1) - 1e-9), (fit$n - 1) %/% 2)
  core <- if (fit$k >= 10) core_fit_stress(stress_spec(fit))
  check_stress_tail(fit, core)
  other <- names != fit$given
  coefficients <- as.vector(core$terms[1:2, other])
  names(coefficients) <- sprintf("%s_%s", c("alpha", "beta"), rep(names[other], each = 2))
  fit <- new_fit("tailrisk_stress", fit, estimate_fields(coefficients, "mle"), list(
    thresholds = stats::setNames(ifelse(other, -Inf, core$threshold), names),
    rate = nrow(core$residuals) / fit$n, nobs = nrow(core$residuals), modelled = core$modelled,
    shapes = `dimnames<-`(core$terms[3:4, , drop = FALSE], list(c("loss", "gain"), names)),
    residuals = `colnames<-`(core$residuals[, other, drop = FALSE], names[other])
  ))
  if (fit$nobs < few_exceedances) warn_few_exceedances(fit$nobs)
  fit
}

stress_sample <- function(x, na.rm) {
  aligned <- as_aligned(x, na.rm, most = 1000)
  warn_dropped(aligned$unmatched, nrow(aligned$value), carry_hint)
  doubt <- not_losses(aligned$value[, 1L], NULL)
  if (!is.null(doubt)) warn_tailrisk("not_losses", doubt$detail, doubt$advice)
  warn_all_named_as_gains(colnames(aligned$value))
  list(losses = aligned$value, date = aligned$date, named = aligned$named, marks = series_marks(x))
}

# The days of a portfolio's history, as they would be at the next day's volatility.
next_day_sample <- function(portfolio) {
  portfolio <- check_fit(portfolio, "x")
  shocks <- next_day(portfolio, "sigma") * t(common_residuals(portfolio))
  losses <- t(next_day(portfolio, "mean") + shocks)
  c(list(losses = losses, date = portfolio$date[portfolio$common]), stressed_book(portfolio))
}

check_stress_tail <- function(fit, core) {
  if (fit$k < 10) {
    stop_tailrisk(
      "too_few",
      sprintf(
        "Only %s of %s lie above the threshold, and 10 are needed.", format_count(fit$k),
        count_of(fit$n, "day")
      ),
      "Lower `prob`, or give longer series."
    )
  }
  if (is.null(core) || nrow(core$residuals) < 10) {
    stop_tailrisk(
      "ties",
      sprintf("The largest losses of %s are too heavily tied to have a tail.", quoted(fit$given)),
      "Lower `prob`, or choose another series as `given`."
    )
  }
  if (!core_all_finite(core$residuals)) {
    stop_tailrisk("range", "The losses lie outside the range of floating-point numbers.")
  }
}

# What read_stress_sample() in src/bind/stress.cpp takes.
stress_spec <- function(fit, block = NULL) {
  list(
    losses = fit$losses, given = match(fit$given, colnames(fit$losses)), k = fit$k,
    block = check_count(block %||% round(sqrt(fit$n)), 1, fit$n %/% 2, "block")
  )
}

# The rows on which the given series exceeds its threshold.
stressed_days <- function(fit) which(fit$losses[, fit$given] > fit$thresholds[[fit$given]])

stress_heading <- function(fit) {
  c(
    sprintf(
      "Heffernan-Tawn model of a %s in %s%s", if (isTRUE(fit$rises)) "sharp rise" else "crash",
      fit$given, if (has_positions(fit)) ", at the next day's volatility" else ""
    ),
    describe_exceedances(fit$nobs, fit$n, signif(fit$thresholds[[fit$given]], 4))
  )
}

stress_remarks <- function(fit) {
  tests <- stress_tests(fit)
  drifting <- which(pmin(tests$p_level, tests$p_spread) < 0.025 / ncol(fit$residuals))
  turning <- colMeans(fit$residuals) > 1 & stress_terms(fit)$alpha < -0.2
  heavy <- which(apply(fit$shapes >= 1, 2, any))
  c(
    paste(
      "With alpha near 1 and beta near 0 a series crashes with the given one however far out. With",
      "a smaller alpha the link fades, and with a negative one the series gains."
    ),
    if (isTRUE(fit$rises)) {
      sprintf("The crash is that of a short position in %s, whose loss is a gain of it.", fit$given)
    },
    if (length(drifting) > 0) {
      sprintf(
        "The residuals of %s still change with the size of the crash. Raise `prob`.",
        list_names(colnames(fit$residuals)[drifting])
      )
    },
    if (any(turning)) {
      sprintf(
        paste(
          "The model has %s lose in a small crash, but with a negative alpha gain in a far larger",
          "one. That rests on few days; see `confint()`."
        ),
        list_names(names(which(turning)))
      )
    },
    if (length(heavy) > 0) {
      sprintf("A tail of %s has a shape of 1 or more, and so no mean.", list_names(names(heavy)))
    }
  )
}

# Spearman's test in its large-sample form. A twin's residuals are rounding errors, and have none.
stress_tests <- function(fit) {
  size <- rank(fit$losses[stressed_days(fit), fit$given])
  p_values <- function(of) {
    unname(apply(fit$residuals, 2, function(z) {
      z <- round(of(z), 8)
      if (all(z == z[1L]) || all(size == size[1L])) return(NA_real_)
      2 * stats::pnorm(-abs(stats::cor(rank(z), size)) * sqrt(fit$nobs - 1))
    }))
  }
  list(p_level = p_values(identity), p_spread = p_values(function(z) abs(z - stats::median(z))))
}

stress_terms <- function(fit) {
  terms <- matrix(coef(fit), 2)
  list(series = colnames(fit$residuals), alpha = terms[1L, ], beta = terms[2L, ])
}

#' @export
print.tailrisk_stress <- function(x, digits = 3, ...) {
  check_fit(x, "x")
  cat_lines(fit_heading(x), "")
  terms <- list2DF(stress_terms(x))
  terms[-1L] <- round(terms[-1L], check_digits(digits))
  print(new_table(terms, NULL), digits = digits)
  cat_lines("")
  cat_paragraphs(fit_remarks(x))
  invisible(x)
}

#' @export
summary.tailrisk_stress <- function(object, ...) {
  check_fit(object, "object")
  check_no_dots(...)
  new_table(
    c(stress_terms(object), stress_tests(object)), "tailrisk_responses", fit_heading(object),
    fit_remarks(object)
  )
}

#' @export
residuals.tailrisk_stress <- function(object, ...) check_residuals(object, ...)$residuals

#' @export
augment.tailrisk_stress <- function(x, ...) {
  names <- colnames(residuals(x, ...))
  days <- stressed_days(x)
  day <- rep(days, length(names))
  list2DF(c(
    when_column(x$date, day),
    list(
      series = rep(names, each = x$nobs), given_loss = x$losses[day, x$given],
      loss = as.vector(x$losses[days, names]), .resid = as.vector(x$residuals)
    )
  ))
}

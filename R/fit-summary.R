#' @export
print.tailrisk_fit <- function(x, digits = 3, ...) {
  fit <- check_fit(x, "x")
  cat_lines(fit_heading(fit), "")
  print_coefficients(cbind(estimate = coef(fit), "std. error" = standard_errors(fit)), digits)
  cat_paragraphs(fit_remarks(fit))
  invisible(x)
}

# Each row shows its own digits, since a shape and a scale can differ by any factor.
print_coefficients <- function(table, digits) {
  digits <- check_digits(digits)
  if (nrow(table) == 0) return(invisible())
  table <- table[, colSums(!is.na(table)) > 0, drop = FALSE]
  moderate <- all(abs(table) > 0.05 & abs(table) < 1e4, na.rm = TRUE)
  text <- table
  for (row in seq_len(nrow(table))) {
    text[row, ] <- if (moderate) {
      sprintf("%.*f", digits, table[row, ])
    } else {
      format(table[row, ], digits = digits, trim = TRUE, scientific = 3)
    }
  }
  print(text, quote = FALSE, right = TRUE, print.gap = 2)
  cat_lines("")
}

#' Summarise a fitted model
#'
#' Shows the coefficients with their standard errors and confidence intervals, what the estimated
#' shape implies about the tail, and any problems found in the data.
#'
#' For a positive shape \eqn{\xi}, the tail index is \eqn{1/\xi}, and only moments of lower order
#' are finite. As the level tends to 1, the ratio of ES to VaR tends to \eqn{1 / (1 - \xi)} for
#' \eqn{0 \le \xi < 1}, and to 1 for a tail with a finite end point.
#'
#' The printed statements about the tail and its moments are cautious: they hold for every shape in
#' the confidence interval. `summary()` uses the interval shown in its table. Printing the fit
#' itself uses the 95% profile-likelihood interval, or the Wald interval if the model has no profile
#' likelihood or has more than 10,000 losses. The elements of the returned list, such as
#' `highest_moment`, are computed from the point estimate.
#'
#' Confidence intervals assume independent losses. For a series with one loss for each date, the
#' summary checks this by a Ljung-Box test at ten lags on the absolute losses.
#'
#' @param object A fitted model.
#' @param conf The confidence level of the intervals, 0.95 by default.
#' @param ... Named options for the intervals; see [tailrisk-intervals].
#' @return A list with these elements:
#' * `fit`: the fitted model.
#' * `coefficients`: the table of coefficients, as from [tidy()].
#' * `tail_index`, `highest_moment` (the highest integer order of a finite moment), `end_point` and
#'   `es_var_ratio` (the limit of ES / VaR), if the model has a single value of the shape.
#' * `independence`: the Ljung-Box test as an `htest`, or `NULL`.
#' * `screening`: the rows of [screen_losses()] that are relevant to this fit. Any problems among
#'   them are printed.
#' @examples
#' # The tail index of the Danish fire claims is about 2, between 1.2 and 3.6: the mean is finite,
#' # but the variance may not be. The summary also reports that the number of claims is growing.
#' summary(fit_gpd(danish_fire, threshold = 10))
#' @export
summary.tailrisk_fit <- function(object, conf = 0.95, ...) {
  object <- check_fit(object, "object")
  structure(
    c(
      list(fit = object, conf = conf),
      list(coefficients = coefficient_table(object, check_level(conf), ...)),
      tail_facts(object),
      list(independence = fit_independence(object), screening = screen_fit(object))
    ),
    class = "summary.tailrisk_fit"
  )
}

tail_facts <- function(fit) {
  shape <- tail_shape(fit)
  if (is.null(shape) || is_bayes(fit)) return(NULL)
  shape <- far_shape(fit)
  list(
    tail_index = tail_index(shape),
    highest_moment = highest_moment(shape),
    end_point = end_point(fit),
    es_var_ratio = es_var_ratio(shape)
  )
}

# Its limit, far in the tail.
es_var_ratio <- function(shape) 1 / (1 - pmin(pmax(shape, 0), 1))

#' @export
print.summary.tailrisk_fit <- function(x, digits = 3, ...) {
  fit <- check_fit(x$fit)
  cat_lines(fit_heading(fit), "")
  table <- as.matrix(x$coefficients[-1])
  sides <- paste(format_level(x$conf), c("lower", "upper"))
  dimnames(table) <- list(x$coefficients$term, c("estimate", "std. error", sides))
  print_coefficients(table, digits)
  limits <- summary_limits(x, fit)
  facts <- c(
    "Log-likelihood" = if (!is.na(logLik(fit))) {
      sprintf("%.2f (AIC %.2f)", logLik(fit), stats::AIC(fit))
    },
    if (is.null(loss_maximum(fit))) format_tail_facts(x, limits)
  )
  if (length(facts) > 0) cat_lines(paste(format(names(facts)), facts, sep = "  "), "")
  cat_paragraphs(c(
    if (!anyNA(limits)) describe_tail(fit, conf = x$conf, limits = limits),
    setdiff(fit_remarks(fit), describe_tail(fit)), describe_independence(x$independence),
    describe_findings(x$screening, if (!is.null(x$independence)) "dependence")
  ))
  invisible(x)
}

# The shape's limits in the summary's own table, so that it shows one interval throughout.
summary_limits <- function(summary, fit) {
  row <- summary$coefficients[summary$coefficients$term == "shape", ]
  if (nrow(row) == 0 || is_known(fit)) return(shape_limits(fit, summary$conf))
  c(row$conf.low, row$conf.high)
}

# The facts hold at the estimate, and each is shown with what the shape's `limits` allow.
format_tail_facts <- function(facts, limits) {
  if (is.null(facts$tail_index) || length(limits) == 0 || anyNA(limits)) return(NULL)
  with_span <- function(estimate, ends) {
    paste0(format_number(estimate, 3), if (ends[1] < ends[2]) sprintf(" (%s)", format_span(ends)))
  }
  c(
    "Tail index" = with_span(facts$tail_index, tail_index(rev(limits))),
    "End point" = if (limits[1] >= 0) {
      "none"
    } else if (limits[2] >= 0) {
      "the data cannot tell"
    } else if (!is.na(facts$end_point)) {
      format_number(facts$end_point, 5)
    },
    "Limit of ES / VaR" = with_span(facts$es_var_ratio, es_var_ratio(limits))
  )
}

# A threshold model says nothing about losses under its threshold. A question that lies there is
# refused, unless the package chose the threshold: then more losses are fitted.

# Which of the request's questions lie under the threshold of its case.
out_of_reach <- function(request) {
  at <- request$questions$at
  if (!asks_quantiles(request)) return(at < (request$case$threshold %||% -Inf))
  share <- modelled_share(request$case)
  if (is.null(request$clock)) at > share + 1e-15 else at > share | at >= 1
}

# NULL if a question is out of reach. A level at the threshold must not pass it by a rounding error.
covered_request <- function(request) {
  if (is.null(request$argument)) return(request)
  if (any(out_of_reach(request))) return(NULL)
  if (asks_quantiles(request)) {
    request$questions$at <- pmin.int(request$questions$at, modelled_share(request$case))
  }
  request
}

stop_out_of_reach <- function(request) {
  at <- request$questions$at
  share <- modelled_share(request$case)
  if (!asks_quantiles(request)) check_covered_losses(request$case$threshold, at, request$argument)
  if (is.null(request$clock)) check_covered_levels(share, request$rows$level, request$argument)
  clock <- request$clock
  period <- min(request$rows$period)
  stop_tailrisk(
    "period", sprintf("`period` = %s is too short for this model.", format_number(period, 7)),
    sprintf("Give more than %s, in %s.", format_number(1 / (clock$draws * share), 7), clock$unit)
  )
}

# Turns levels into tail probabilities, which must be at most `rate`.
check_covered_levels <- function(rate, level, arg = "level") {
  p <- 1 - level
  if (any(p > rate + 1e-15)) {
    digits <- 3 - floor(log10(rate))
    stop_tailrisk(
      "level",
      sprintf(
        "`%s` = %s lies under the threshold, where the model says nothing.",
        arg, format_number(min(level), 12)
      ),
      sprintf(
        "The lowest valid level is %s. Raise `%s`, or fit with a lower threshold.",
        format_number(ceiling((1 - rate) * 10^digits - 1e-9) / 10^digits, 15), arg
      )
    )
  }
  pmin.int(p, rate)
}

check_covered_losses <- function(threshold, loss, arg) {
  if (all(loss >= threshold)) return(loss)
  stop_tailrisk(
    "under_threshold",
    sprintf(
      "`%s` = %s lies under the threshold, where the model says nothing.",
      arg, format_number(min(loss), 7)
    ),
    sprintf("Give %s or more, or fit with a lower threshold.", format_number(threshold, 7))
  )
}

# Answers each row from a fit to as many of the largest losses as reach it. The model's `widen`
# gives refit(k) and the `most` losses that it can take. NULL if that is not enough.
widened_table <- function(fit, request) {
  wider <- model_of(fit)$widen(fit, request)
  if (is.null(wider)) return(NULL)
  at <- request$questions$at
  k <- out_of_reach(request) * if (asks_quantiles(request)) {
    ceiling(max(fit$n, fit$nobs / fit$rate) * at - 1e-9) + !is.null(request$clock)
  } else {
    vapply(at, function(loss) sum(fit$series$value >= loss), 1)
  }
  if (max(k) > wider$most) return(NULL)
  rows <- split(seq_along(k), k)
  parts <- lapply(rows, function(own) {
    count <- k[own[1]]
    if (count > 0) fit <- suppressWarnings(wider$refit(count), "tailrisk_warning")
    request$rows <- lapply(request$rows, `[`, own)
    case_table(fit, request, fit_case(fit))
  })
  columns <- lapply(stacked_columns(parts), `[`, order(unlist(rows)))
  attributes(columns) <- replace(attributes(parts[[1L]]), "names", list(names(columns)))
  attr(columns, "mc_error") <- .subset2(columns, "mc_error")
  low <- "Answers under the threshold"
  if (asks_levels(request)) low <- paste("Levels under", format_number(1 - fit$rate))
  structure(columns, row.names = .set_row_names(length(k)), notes = c(
    attr(columns, "notes"), paste(low, "take as many of the largest losses as reach them.")
  ))
}

warn_infinite_mean <- function(fit, what, case = NULL) {
  shape <- case_shape(fit, case)
  if (is.null(shape)) return(invisible())
  mixed <- fit$method == "bayes" && length(describe_flat_lines(fit)) > 0
  advice <- function(first) paste(c(first, maximum_advice(fit)), collapse = " ")
  if (isTRUE(fit$prior$upper >= 1) || (mixed && shape < 1)) {
    return(warn_tailrisk(
      "infinite_mean", paste(what, "is infinite: the prior allows shapes of 1 or more."),
      advice(c(
        "If you hold that losses have a finite mean, bound it: `prior = shape_prior(upper = 0.9)`.",
        if (mixed) "A line without a prior needs that too, in `fit_gpd()`."
      ))
    ))
  }
  if (shape < 1) {
    return(warn_tailrisk("infinite_mean", paste(what, "is infinite, or too large to represent.")))
  }
  warn_tailrisk(
    "infinite_mean",
    sprintf(
      "%s is infinite: with a shape of %s, which is 1 or more, losses have no finite mean.",
      what, format_number(shape, 3)
    ),
    advice("VaR and layers with a finite limit are still defined.")
  )
}

#' Price a reinsurance treaty
#'
#' Computes the reinsurer's expected annual loss and premium for each layer of a [treaty()] or a
#' [programme()], from a fitted severity distribution and a claim frequency. With a risk loading
#' and expenses, it also gives a price to quote. The calculation, its accuracy and its confidence
#' intervals are those of [annual_loss()].
#'
#' @section Quantities:
#' | `quantity` | meaning |
#' |---|---|
#' | `"expected_loss"` | the mean of the reinsurer's annual payment |
#' | `"sd"` | the standard deviation of that payment |
#' | `"premium"` | the pure initial premium |
#' | `"attach"` | the probability of any payment in a year |
#' | `"exhaust"` | the probability that the aggregate limit is used up |
#' | `"burning_cost"` | the mean annual payment on the observed claims |
#' | `"price"` | the initial premium with loading and expenses |
#' | `"rate_on_line"` | the price divided by the reinsurer's share of the limit |
#' | `"rate_on_premium"` | the price divided by `subject_premium` |
#'
#' The pure initial premium, together with the expected reinstatement premiums, equals the expected
#' loss. `"exhaust"` is zero if there is no aggregate limit.
#'
#' @section The price:
#' `"price"` and `"rate_on_line"` appear only if you give `sd_loading`, `expenses` or
#' `subject_premium`, and `"rate_on_premium"` only with the last of these. The price is
#' \deqn{\frac{expected\ loss + loading \times sd}{(1 - expenses) (1 + r)},}{
#'   (expected_loss + sd_loading * sd) / ((1 - expenses) * (1 + r)),}
#' where \eqn{r} is the expected reinstatement premium as a multiple of the initial premium. For
#' the rate on line, the limit of a stop loss is its aggregate limit. Unlimited cover has no rate
#' on line.
#'
#' @section The burning cost:
#' This row lets you compare the model with experience. The figure and its interval are those of
#' [burning_cost()], for the groups and the exposure that are being priced. It is `NA` if the fit
#' has no data, or if their period of observation is unknown. For a treaty with aggregate terms, it
#' is also `NA` if the claims have no dates, or if the lines were not observed in the same years.
#'
#' The `policy` is applied to the observed claims too, by averaging over its rows. A censored claim
#' is then valued at the mean of the larger claims.
#'
#' @inheritParams annual_loss
#' @param fit The severity: a model of individual losses, such as a fit from [fit_gpd()], or a
#'   named list of them for independent lines. Or a gross [annual_loss()], whose frequency,
#'   `policy` and `dependence` are then used.
#' @param treaty A [treaty()], a list of treaties, or a [programme()]. The treaties in a list each
#'   apply to the full losses and may overlap, so you can price alternatives in one call.
#' @param conf The confidence level of the intervals; 0.95 by default.
#' @param interval The kind of interval, or `"none"`. The default is the profile-likelihood
#'   interval, or a credible interval for a Bayesian fit; see [tailrisk-intervals].
#' @param ... Further options for the intervals; see [tailrisk-intervals].
#' @param newdata For a fit with covariates, or to claims with `periods` (see [as_claims()]): a
#'   data frame of covariate values. The treaty is priced for each row.
#' @param sd_loading The risk loading, as a multiple of the standard deviation of the annual
#'   payment. Give one value, or one for each layer, by name or in order. By default there is none.
#' @param expenses Brokerage and other expenses, as a proportion of all premiums, below 1. Give it
#'   like `sd_loading`. By default there are none.
#' @param subject_premium Optionally, the insurer's premium income for the business that is
#'   covered. Give it like `sd_loading`.
#' @return A data frame with a row for each `quantity`, its `estimate`, and the confidence limits
#'   `lower` and `upper`. For a list or a programme, the first column is `layer`, and the print
#'   shows a row for each layer. Simulated figures add the column `mc_error`, their Monte Carlo
#'   standard error.
#' @examples
#' # What should 50 xs 50 million kroner on Danish fire claims cost, with two paid reinstatements?
#' fit <- fit_gpd(danish_fire, threshold = 10)
#'
#' # The expected loss is 17.0 a year, close to the burning cost of 16.3. Reinstatement premiums
#' # pay for part of it, so the pure initial premium is 12.7. The layer is hit in 48% of years.
#' price_treaty(fit, treaty(50, 50, reinstatements = 2))
#'
#' # A quotation for two layers, with a loading of 0.2 standard deviations and 10% expenses
#' tower <- list(treaty(20, 30, reinstatements = 3), treaty(50, 150, reinstatements = 1))
#' price_treaty(fit, tower, interval = "none", sd_loading = 0.2, expenses = 0.1)
#' @export
price_treaty <- function(fit, treaty, per_year = NULL, counts = c("poisson", "negbin"), size = NULL,
                         conf = 0.95, interval = NULL, ..., newdata = NULL, policy = NULL,
                         sd_loading = NULL, expenses = NULL, subject_premium = NULL) {
  if (missing(treaty)) stop_argument("treaty", "a `treaty()`", NULL)
  quotation <- list(sd_loading = sd_loading, expenses = expenses, subject_premium = subject_premium)
  price <- function(lines, gross = NULL) {
    terms <- c(
      gross[c("dependence", "copula_df", "simulation")],
      list(policy = check_policy(policy, names(lines)) %||% gross$policy)
    )
    year <- new_annual(lines, check_cover(treaty), "ceded", terms = terms)
    price_table(year, quotation, conf, interval, list(...))
  }
  if (is_fit(fit) && is_about(fit, "total")) {
    changed <- changed_arguments(c("per_year", "counts", "size", "newdata"))
    gross <- check_gross(check_fit(fit), changed, counts)
    return(price(gross$lines, unclass(gross)))
  }
  price_for <- function(rows) price(claim_lines(fit, per_year, counts, size, rows))
  if (!is_fit(fit) || is.null(newdata)) return(price_for(newdata))
  fit <- check_can(fit, "annual_loss")
  by_case(fit, newdata, function(case) {
    price_for(if (reads_newdata(fit)) take_rows(newdata, case$index))
  })
}

check_gross <- function(year, changed, counts) {
  other_counts <- identical(counts, "poisson") && !is.null(year$lines[[1]]$size)
  plain <- year$part == "gross" && year$basis == "aggregate"
  if (plain && length(changed) == 0 && !other_counts) return(year)
  stop_tailrisk(
    "argument", "A year can be priced only as a gross total, and with the counts that it has.",
    "Give the fit behind it, or `update(year, treaty = NULL, basis = \"aggregate\")`."
  )
}

treaty_quantities <- c("expected_loss", "sd", "premium", "attach", "exhaust")

# For each layer, NULL or its terms of a quotation.
layer_quotations <- function(given, layers) {
  given <- Filter(Negate(is.null), given)
  if (length(given) == 0) return(vector("list", length(layers)))
  values <- Map(given, names(given), f = function(x, arg) {
    named <- length(x) > 1 && !is.null(names(x))
    fits <- if (named) setequal(names(x), names(layers)) else length(x) %in% c(1, length(layers))
    if (!is.numeric(x) || !fits) {
      stop_argument(arg, paste("one number, or one for each of", list_names(names(layers))), x)
    }
    x <- vapply(if (named) x[names(layers)] else x, check_amount, 0, arg)
    if (arg == "expenses" && any(x >= 1)) stop_argument(arg, "a share, under 1", max(x))
    if (arg == "subject_premium" && any(x == 0)) stop_argument(arg, "positive", 0)
    rep_len(x, length(layers))
  })
  lapply(seq_along(layers), function(i) lapply(values, `[`, i))
}

# A request's `price` has the `layer` of the year's cover and the `quantity`, and may have the terms
# of a quotation.
price_table <- function(year, quotation, conf, interval, options) {
  lines <- year$lines
  layers <- checked_layers(year$treaty, vapply(lines, line_floor, 0), year$policy)
  quotations <- layer_quotations(quotation, layers)
  warn_doubtful_counts(lines, lowest_attachments(layers, names(lines)))
  prices <- warn_once(Map(seq_along(layers), quotations, f = function(layer, quoted) {
    quantity <- c(treaty_quantities, if (!is.null(quoted)) "price")
    price <- c(list(layer = layer, quantity = quantity), quoted)
    request_answers(year, new_request(year, conf, interval, options, price = price))
  }))
  burning <- lines_burning_cost(year, layers, check_level(conf, "conf"))
  if (identical(interval, "none")) burning[, 2:3] <- NA
  rows <- Map(layer_rows, prices, asplit(burning, 1), layers, quotations)
  answers <- do.call(rbind, rows)
  years <- unlist(lapply(prices, attr, "years"))
  columns <- list(quantity = rownames(answers))
  several <- !inherits(year$treaty, "tailrisk_treaty")
  if (several) columns <- c(list(layer = rep(names(layers), each = nrow(rows[[1]]))), columns)
  answers <- structure(
    unname(answers[, 1:3]),
    mc_error = if (length(years) > 0) unname(answers[, 4]),
    years = if (length(years) > 0) min(years)
  )
  money <- !columns$quantity %in% price_ratios
  answer_table(
    columns, answers, "tailrisk_price",
    paste0("Price for a year", if (!several) paste(" of", describe_treaty(layers[[1L]]))),
    c(
      unique(unlist(lapply(prices, attr, "note"))), describe_simulation(answers, money),
      describe_quotation(quotation), describe_priced_year(year)
    )
  )
}

price_answers <- function(year, request) {
  request$questions <- request$price
  answers <- within_reach(core_answers(year, request, core_price_treaty))
  if (answers[1, 1] == Inf) warn_infinite_mean(year, "The expected loss")
  answers
}

# A row for each quantity, with the simulation error last.
layer_rows <- function(answers, burning, terms, quoted) {
  found <- cbind(answers, attr(answers, "mc_error") %||% 0)
  rows <- rbind(`rownames<-`(found[1:5, ], treaty_quantities), burning_cost = c(burning, NA))
  if (is.null(quoted)) return(rows)
  line <- terms$share * min(terms$limit, terms$aggregate_limit)
  rbind(
    rows, price = found[6, ], rate_on_line = found[6, ] / if (line < Inf) line else NA,
    rate_on_premium = if (!is.null(quoted$subject_premium)) found[6, ] / quoted$subject_premium
  )
}

describe_quotation <- function(quotation) {
  if (length(unlist(quotation)) == 0) return(NULL)
  sprintf(
    "The price has a loading of %s standard deviations, and expenses of %s.",
    toString(format_number(quotation$sd_loading %||% 0)),
    toString(format_level(quotation$expenses %||% 0))
  )
}

describe_priced_year <- function(year) {
  several <- length(year$lines) > 1
  bayes <- year$method == "bayes"
  lines <- Map(year$lines, names(year$lines), f = function(line, name) {
    notes <- paste0(describe_line(line, "", year$policy[[name]], bayes)[-1], ".")
    if (several) paste0("Line ", quoted(name), ". ", paste(notes, collapse = " ")) else notes
  })
  c(
    unlist(lines, use.names = FALSE), sprintf("%s.", describe_year_copula(year)),
    describe_unlimited(year, "price")
  )
}

# Amounts and chances share a column, so each number gets its own digits.
#' @export
print.tailrisk_price <- function(x, digits = 4, n = Inf, ...) {
  digits <- check_digits(digits)
  if (is_tower_price(x)) {
    print_layers(x, digits)
    return(invisible(x))
  }
  shown <- unclass(x)
  numbers <- intersect(names(Filter(is.numeric, shown)), c("estimate", "lower", "upper"))
  shown[numbers] <- lapply(shown[numbers], format_number, digits)
  print.tailrisk_table(`class<-`(shown, class(x)), digits, n)
  invisible(x)
}

price_ratios <- c("attach", "exhaust", "rate_on_line", "rate_on_premium")

# The columns that tell the layers apart, and the cases of `newdata`.
layer_columns <- function(x) plain_frame(x)[seq_len(match("quantity", names(x)) - 1L)]

# Whether every layer has the same several quantities.
is_tower_price <- function(x) {
  if (!all(c("layer", "quantity", "estimate", "lower", "upper") %in% names(x))) return(FALSE)
  quantities <- unique(x$quantity)
  length(quantities) > 1 && match("layer", names(x)) < match("quantity", names(x)) &&
    identical(x$quantity, rep(quantities, nrow(unique(layer_columns(x)))))
}

print_layers <- function(x, digits) {
  ratio <- x$quantity %in% price_ratios
  shown <- function(values, digits) format_number(ifelse(ratio, 100, 1) * values, digits)
  fewer <- max(digits - 1, 1)
  limits <- sprintf(" (%s, %s)", shown(x$lower, fewer), shown(x$upper, fewer))
  cells <- paste0(shown(x$estimate, digits), ifelse(is.na(x$lower + x$upper), "", limits))
  quantities <- unique(x$quantity)
  layers <- do.call(
    paste, lapply(layer_columns(x)[x$quantity == quantities[1], , drop = FALSE], format)
  )
  wide <- matrix(
    cells, ncol = length(quantities), byrow = TRUE, dimnames = list(layers, quantities)
  )
  cat_paragraphs(attr(x, "title"))
  for (ratios in c(FALSE, TRUE)) {
    own <- wide[, quantities %in% price_ratios == ratios & colSums(wide != "NA") > 0, drop = FALSE]
    if (ncol(own) == 0) next
    cat_lines("", if (ratios) "Chances and rates, in %" else "Money")
    print(own, quote = FALSE, right = TRUE)
  }
  cat_lines("")
  cat_paragraphs(table_notes(x))
}

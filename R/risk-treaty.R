#' An excess-of-loss treaty
#'
#' Of each loss \eqn{X}, the layer takes \eqn{\min((X - attachment)^+, limit)}. From the year's sum
#' of those amounts the `aggregate_deductible` is taken, and the rest is capped at the
#' `aggregate_limit`. The reinsurer pays its `share` of the result.
#'
#' `treaty(0, share = 0.3)` is a quota share, and `treaty(0, aggregate_deductible = 500)` a stop
#' loss.
#'
#' @param attachment,limit Where the layer starts, and its width.
#' @param aggregate_deductible,aggregate_limit The terms for the year, before the share.
#' @param reinstatements How often the limit is restored in a year, which makes the aggregate limit
#'   `(reinstatements + 1) * limit`. It may be `Inf`. With `NULL`, cover is restored free of charge.
#' @param reinstatement_rate The premium for restoring the whole limit, as a multiple of the initial
#'   premium; 0 if it is free. One value, or one for each reinstatement. It is pro rata to the
#'   amount, not to time.
#' @param share The reinsurer's share, above 0 and at most 1.
#' @return A list of the terms, of class `tailrisk_treaty`.
#' @seealso [price_treaty()], [annual_loss()].
#' @examples
#' treaty(50, 50, reinstatements = 2)
#' treaty(50, 50, aggregate_deductible = 25, aggregate_limit = 150, share = 0.6)
#' @export
treaty <- function(attachment, limit = Inf, aggregate_deductible = 0, aggregate_limit = Inf,
                   reinstatements = NULL, reinstatement_rate = 1, share = 1) {
  terms <- list(
    attachment = check_amount(attachment), limit = check_width(limit),
    aggregate_deductible = check_amount(aggregate_deductible),
    aggregate_limit = check_width(aggregate_limit), reinstatements = NULL,
    reinstatement_rate = numeric(), share = check_share(share)
  )
  if (!is.null(reinstatements)) {
    terms <- with_reinstatements(terms, reinstatements, reinstatement_rate)
  } else if (!isTRUE(all(reinstatement_rate %in% 0:1))) {
    stop_tailrisk(
      "treaty", "`reinstatement_rate` is given, but not `reinstatements`.",
      "Give their number; `Inf` if there is no end to them."
    )
  }
  structure(terms, class = "tailrisk_treaty")
}

check_amount <- function(x, arg = deparse(substitute(x))) {
  value <- check_number(x, arg = arg)
  if (value < 0) stop_argument(arg, "zero or more", value)
  value
}

check_width <- function(x, arg = deparse(substitute(x))) {
  if (identical(unname(x), Inf)) Inf else check_number(x, 0, arg = arg)
}

with_reinstatements <- function(terms, reinstatements, rate) {
  count <- if (identical(reinstatements, Inf)) {
    Inf
  } else {
    as.double(check_count(reinstatements, 0, 1000))
  }
  if (terms$limit == Inf) {
    stop_tailrisk("treaty", "An unlimited layer cannot be reinstated.", "Give `limit`.")
  }
  cover <- (count + 1) * terms$limit
  stated <- terms$aggregate_limit
  if (stated < Inf && abs(stated / cover - 1) > 1e-9) {
    stop_tailrisk(
      "treaty",
      sprintf(
        "`reinstatements` = %s gives a cover of %s a year, but `aggregate_limit` is %s.",
        count, format_number(cover, 7), format_number(stated, 7)
      ),
      "Give only one of them."
    )
  }
  rate <- vapply(
    check_numbers(rate, arg = "reinstatement_rate"), check_amount, 0, "reinstatement_rate"
  )
  if (!length(rate) %in% c(1, count)) {
    stop_tailrisk(
      "treaty",
      sprintf(
        "`reinstatement_rate` has %s values, and `reinstatements` is %s.", length(rate), count
      ),
      "Give one rate, or one for each."
    )
  }
  replace(
    terms, c("aggregate_limit", "reinstatements", "reinstatement_rate"), list(cover, count, rate)
  )
}

has_aggregate_terms <- function(treaty) {
  !is.null(treaty) && (treaty$aggregate_deductible > 0 || treaty$aggregate_limit < Inf)
}

# A treaty with valid terms, on losses that are known from the amount `floor` on.
check_treaty <- function(terms, floor = 0) {
  if (!inherits(terms, "tailrisk_treaty")) stop_argument("treaty", "a `treaty()`", terms)
  terms <- do.call(treaty, Filter(length, unclass(terms)))
  # A treaty on whole losses is one on the total, whatever that includes.
  if (terms$attachment < floor && terms$attachment > 0) {
    stop_tailrisk(
      "under_threshold",
      sprintf(
        "`attachment` = %s lies under %s, and the model has no smaller losses.",
        format_number(terms$attachment, 7), format_number(floor, 7)
      ),
      "Raise the attachment, or fit the smaller losses too."
    )
  }
  terms
}

# One treaty or a list of them, checked and named.
checked_treaties <- function(given, floor) {
  treaties <- lapply(if (is_plain_list(given)) given else list(given), check_treaty, floor)
  names <- rlang::names2(treaties)
  names(treaties) <- make.unique(
    ifelse(nzchar(names), names, vapply(treaties, layer_name, "")), " #"
  )
  treaties
}

lines_floor <- function(lines) max(vapply(lines, line_floor, 0), 0)

format_term <- function(x) {
  if (x == Inf) "unlimited" else format(x, digits = 7, big.mark = ",", scientific = 12)
}

layer_name <- function(treaty) {
  paste(format_term(treaty$limit), "xs", format_term(treaty$attachment))
}

describe_treaty <- function(treaty) {
  count <- treaty$reinstatements
  rate <- treaty$reinstatement_rate
  toString(c(
    layer_name(treaty),
    if (treaty$aggregate_deductible > 0) {
      paste("aggregate deductible", format_term(treaty$aggregate_deductible))
    },
    if (treaty$aggregate_limit < Inf) paste("aggregate limit", format_term(treaty$aggregate_limit)),
    if (isTRUE(count > 0)) {
      paste(
        if (count == Inf) "unlimited reinstatements" else count_of(count, "reinstatement"),
        if (all(rate == 0)) "free" else paste("at", paste(format_level(rate), collapse = " then "))
      )
    },
    if (treaty$share < 1) paste("share", format_level(treaty$share))
  ))
}

#' @export
print.tailrisk_treaty <- function(x, ...) {
  cat_paragraphs(paste("Excess-of-loss treaty:", describe_treaty(x)))
  invisible(x)
}

#' Price a treaty
#'
#' What a [treaty()] costs the reinsurer in a year, from the law of the ceded total. The accuracy
#' and the intervals are those of [annual_loss()].
#'
#' | quantity | is |
#' |---|---|
#' | `"expected_loss"`, `"sd"` | The mean and the standard deviation of the year's payment |
#' | `"premium"` | The initial premium that, with those for reinstatements, pays the expected loss |
#' | `"attach"` | The chance of any payment |
#' | `"exhaust"` | The chance that the aggregate limit is used up; zero if there is none |
#' | `"burning_cost"` | What the treaty would have paid a year on the observed losses |
#'
#' The premium has no loading. The burning cost is that of [burning_cost()], for the groups and the
#' exposure that are priced, and has no interval. It is `NA` without data or their years, and under
#' aggregate terms without dates or if the lines do not share their years.
#'
#' @inheritParams annual_loss
#' @inheritParams risk_measures
#' @param fit A model of single losses, a list of them for independent lines, or a gross
#'   [annual_loss()].
#' @param treaty A [treaty()], or a list of them. Each applies to the whole losses.
#' @param newdata For a fit with covariates or `periods`, a data frame. Each row is priced.
#' @return A data frame with `quantity`, `estimate`, `lower` and `upper`. With a list of treaties,
#'   the column `layer` comes first.
#' @examples
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' price_treaty(fit, treaty(50, 50, reinstatements = 2))
#' price_treaty(fit, list(treaty(20, 30), treaty(50, 150)), interval = "none")
#' @export
price_treaty <- function(fit, treaty, per_year = NULL, counts = c("poisson", "negbin"), size = NULL,
                         conf = 0.95, interval = NULL, ..., newdata = NULL) {
  price <- function(lines) price_table(lines, treaty, conf, interval, list(...))
  if (is_fit(fit) && is_about(fit, "total")) {
    changed <- changed_arguments(c("per_year", "counts", "size", "newdata"))
    return(price(gross_lines(check_fit(fit), changed, counts)))
  }
  price_for <- function(rows) price(claim_lines(fit, per_year, counts, size, rows))
  if (!is_fit(fit) || is.null(newdata)) return(price_for(newdata))
  fit <- check_can(fit, "annual_loss")
  by_case(fit, newdata, function(case) {
    price_for(if (reads_newdata(fit)) take_rows(newdata, case$index))
  })
}

gross_lines <- function(year, changed, counts) {
  other_counts <- identical(counts, "poisson") && !is.null(year$lines[[1]]$size)
  if (year$part == "gross" && length(changed) == 0 && !other_counts) return(year$lines)
  stop_tailrisk(
    "argument", "A year's total can be priced only gross, and with the counts that it has.",
    "Give the fit behind it."
  )
}

treaty_quantities <- c("expected_loss", "sd", "premium", "attach", "exhaust")

price_table <- function(lines, given, conf, interval, options) {
  several <- is_plain_list(given)
  treaties <- checked_treaties(given, lines_floor(lines))
  lowest <- min(vapply(treaties, `[[`, 0, "attachment"))
  warn_doubtful_counts(lines, lowest)
  prices <- warn_once(lapply(treaties, function(terms) {
    layer <- new_annual(lines, treaty(terms$attachment, terms$limit), "ceded")
    request_answers(layer, new_request(layer, conf, interval, options, treaty = terms))
  }))
  answers <- do.call(rbind, Map(function(found, terms) {
    rbind(found, c(lines_burning_cost(lines, terms), NA, NA))
  }, prices, treaties))
  columns <- list(quantity = rep(c(treaty_quantities, "burning_cost"), length(treaties)))
  if (several) columns <- c(list(layer = rep(names(treaties), each = 6)), columns)
  answer_table(
    columns, answers, "tailrisk_price",
    paste0("Price for a year", if (!several) paste(" of", describe_treaty(treaties[[1L]]))),
    c(
      attr(prices[[1L]], "note"),
      unlist(
        Map(describe_line_notes, lines, if (length(lines) > 1) names(lines) else ""),
        use.names = FALSE
      )
    )
  )
}

describe_line_notes <- function(line, name) {
  notes <- paste0(describe_line(line, "")[-1], ".")
  if (nzchar(name)) paste0("Line ", quoted(name), ". ", paste(notes, collapse = " ")) else notes
}

# Amounts and chances share a column, so each number gets its own digits.
#' @export
print.tailrisk_price <- function(x, digits = 4, n = Inf, ...) {
  shown <- unclass(x)
  numbers <- intersect(names(Filter(is.numeric, shown)), c("estimate", "lower", "upper"))
  shown[numbers] <- lapply(shown[numbers], format_number, check_digits(digits))
  print.tailrisk_table(`class<-`(shown, class(x)), digits, n)
  invisible(x)
}

# The quantities of request$treaty, from the year's sum over its layer.
treaty_answers <- function(layer, request) {
  spec <- model_spec(layer, request)
  options <- interval_options(layer, request, spec$reps)
  answers <- core_price_treaty(spec, request$treaty, treaty_quantities, options)
  within_reach(check_answers(answers, options))
  if (answers[1, 1] == Inf) warn_infinite_mean(layer, "The expected loss")
  notes <- c(describe_interval(options), spec$note, small_sample_advice(layer, options))
  structure(answers, note = notes)
}

#' Define a reinsurance treaty
#'
#' Describes an excess-of-loss layer, a quota share or a stop loss, for use in [price_treaty()],
#' [annual_loss()] and [burning_cost()]. The layer "150 xs 50" is `treaty(50, 150)`: the attachment
#' point comes first.
#'
#' The reinsurer's payment for a year is found in three steps:
#' 1. Each loss \eqn{X} contributes
#'    \eqn{\min((X - attachment)^+, limit)}{min((X - attachment)^+, limit)} to the layer.
#' 2. The `aggregate_deductible` is subtracted from the year's sum of these amounts, and what
#'    remains is capped at the `aggregate_limit`.
#' 3. The reinsurer pays its `share` of the result.
#'
#' So `treaty(0, share = 0.3)` is a 30% quota share, and `treaty(0, aggregate_deductible = 500)` is
#' a stop loss. A list of treaties that apply to the same losses is called a tower. Use
#' [programme()] to apply treaties and towers one after another.
#'
#' @param attachment The attachment point (retention) for each loss, zero or more.
#' @param limit The width of the layer: the most that it pays for one loss. The default is
#'   unlimited.
#' @param aggregate_deductible,aggregate_limit The annual aggregate deductible and limit, for 100%
#'   of the layer. By default there is neither.
#' @param reinstatements The number of times that the limit can be reinstated in a year, which may
#'   be `Inf`. It sets the aggregate limit to `(reinstatements + 1) * limit`. With the default,
#'   `NULL`, cover is reinstated free of charge, up to any `aggregate_limit`.
#' @param reinstatement_rate The premium for reinstating the whole limit, as a multiple of the
#'   initial premium: 1 by default, and 0 for free reinstatements. Give one value, or one for each
#'   reinstatement. The premium is pro rata to amount, not to time.
#' @param share The reinsurer's share, above 0 and at most 1 (the default).
#' @param lines The names of the lines of business that the treaty covers together, as in the list
#'   of fits given to [annual_loss()]. By default it covers all lines.
#' @param premium The initial premium for the reinsurer's share. It is needed only to compute the
#'   reinstatement premiums in `annual_loss(premiums = TRUE)`, and does not affect
#'   [price_treaty()].
#' @return A list of the terms, of class `tailrisk_treaty`.
#' @seealso [programme()], [price_treaty()], [annual_loss()].
#' @examples
#' # 150 xs 50 with two reinstatements pays at most 450 in a year.
#' layer <- treaty(50, 150, reinstatements = 2)
#' layer
#'
#' # What it would have paid on the Danish fire claims
#' burning_cost(danish_fire, layer)
#'
#' # A 60% share of a layer with aggregate terms, and a quota share of one line
#' treaty(50, 50, aggregate_deductible = 25, aggregate_limit = 150, share = 0.6)
#' treaty(0, share = 0.3, lines = "motor")
#' @export
treaty <- function(attachment, limit = Inf, aggregate_deductible = 0, aggregate_limit = Inf,
                   reinstatements = NULL, reinstatement_rate = 1, share = 1, lines = NULL,
                   premium = NULL) {
  terms <- list(
    attachment = check_amount(attachment), limit = check_width(limit),
    aggregate_deductible = check_amount(aggregate_deductible),
    aggregate_limit = check_width(aggregate_limit), reinstatements = NULL,
    reinstatement_rate = numeric(), share = check_share(share), lines = check_line_names(lines),
    premium = if (!is.null(premium)) check_amount(premium)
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

check_line_names <- function(lines) {
  if (is.null(lines)) return(NULL)
  if (is.factor(lines)) lines <- as.character(lines)
  if (!is.character(lines) || length(lines) == 0 || anyNA(lines) || !all(nzchar(lines))) {
    stop_argument("lines", "the names of lines", lines)
  }
  unique(as.vector(lines))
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
  treaty$aggregate_deductible > 0 || treaty$aggregate_limit < Inf
}

takes_whole_losses <- function(treaty) treaty$attachment == 0 && treaty$limit == Inf

has_paid_reinstatements <- function(treaty) {
  isTRUE(treaty$reinstatements > 0) && any(treaty$reinstatement_rate > 0)
}

# Its terms may have been edited, or saved before it had them all.
check_treaty <- function(terms, arg = "treaty") {
  if (!inherits(terms, "tailrisk_treaty")) {
    stop_argument(arg, "a `treaty()`, a list of them or a `programme()`", terms)
  }
  do.call(treaty, Filter(length, unclass(terms)))
}

format_term <- function(x) {
  if (x == Inf) "unlimited" else format(x, digits = 7, big.mark = ",", scientific = 12)
}

format_layer <- function(limit, attachment) paste(format_term(limit), "xs", format_term(attachment))

# The market's name for a treaty on whole losses, or NULL.
whole_loss_name <- function(treaty) {
  if (!takes_whole_losses(treaty)) return(NULL)
  if (!has_aggregate_terms(treaty)) return(paste("quota share", format_level(treaty$share)))
  paste("stop loss", format_layer(treaty$aggregate_limit, treaty$aggregate_deductible))
}

describe_treaty <- function(treaty) {
  count <- treaty$reinstatements
  rate <- treaty$reinstatement_rate
  whole <- whole_loss_name(treaty)
  toString(c(
    whole %||% c(
      format_layer(treaty$limit, treaty$attachment),
      if (treaty$aggregate_deductible > 0) {
        paste("aggregate deductible", format_term(treaty$aggregate_deductible))
      },
      if (treaty$aggregate_limit < Inf) {
        paste("aggregate limit", format_term(treaty$aggregate_limit))
      }
    ),
    if (isTRUE(count > 0)) {
      paste(
        if (count == Inf) "unlimited reinstatements" else count_of(count, "reinstatement"),
        if (all(rate == 0)) "free" else paste("at", paste(format_level(rate), collapse = " then "))
      )
    },
    describe_placing(treaty, is.null(whole) || has_aggregate_terms(treaty))
  ))
}

describe_placing <- function(treaty, with_share) {
  c(
    if (with_share && treaty$share < 1) paste("share", format_level(treaty$share)),
    if (!is.null(treaty$premium)) paste("premium", format_term(treaty$premium)),
    if (!is.null(treaty$lines)) paste("on", one_of(treaty$lines, identity, " and "))
  )
}

#' @export
print.tailrisk_treaty <- function(x, ...) {
  kind <- if (takes_whole_losses(x)) "Treaty:" else "Excess-of-loss treaty:"
  cat_paragraphs(paste(kind, describe_treaty(x)))
  invisible(x)
}

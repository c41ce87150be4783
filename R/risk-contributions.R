#' Who contributes to the risk
#'
#' Splits the VaR or ES of a portfolio among its positions, or that of a year of claims among its
#' lines, by Euler's rule. The contributions add up to the figure of [risk_measures()]. A hedge has
#' a negative one.
#'
#' The contribution to ES, or TVaR, is the part's mean loss where the whole is beyond its VaR. That
#' to VaR is its mean loss where the whole is at its VaR. In a simulation it is read from a
#' regression line over the scenarios nearby, and has the larger simulation error.
#'
#' @section Desks and marginal risk:
#' `marginal` is the change of the measure for one more unit of a position, so a small trade adds
#' about its size times that. An asset that is not held has one too. A contribution is its weight
#' times its marginal risk. With [`revalue`][tailrisk-revalue], the unit is the position as it
#' stands. For a large trade, use [risk_change()]. The marginal expected shortfall of a firm against
#' the market (MES) is in [stress_losses()], and CoVaR is [covar()].
#'
#' With `by`, the rows are desks, and each has the sum of its positions' contributions with an
#' interval of its own. The lines of a year are summed too, without intervals.
#'
#' @section The lines of a year:
#' Each line counts gross, ceded or net, as the year does. A treaty on several lines pays claim by
#' claim, and a recovery belongs to the line of its claim; see [programme()]. On the occurrence
#' basis, the year's largest claim belongs to its line.
#'
#' `standalone` is the same measure of the line's own part, taken alone. The diversification is
#' their sum less the measure of the whole. For VaR under a heavy tail it can be negative.
#'
#' For independent lines under terms for each claim, the contributions are exact, by FFT. Otherwise
#' they are simulated, as in [annual_loss()]. Over 12 lines, or 5 simulated ones, have intervals
#' only on request.
#'
#' @inheritParams risk_measures
#' @param fit A fit from [fit_portfolio()], or an [annual_loss()].
#' @param level Up to 20 risk levels.
#' @param measure `"ES"` or `"VaR"`.
#' @param horizon The number of days, or of years, over which losses add up.
#' @param interval For a portfolio `"bootstrap"`, the default for up to 50 assets, or `"none"`. For
#'   a year, as in [tailrisk-intervals].
#' @param ... The options of [tailrisk-portfolio], such as `paths` and `reps`, or of
#'   [tailrisk-intervals].
#' @param by The desk of each position, as text or a factor, in order or by the positions' names. Or
#'   a list with the names of each desk's positions.
#' @return A data frame with a row for each level and asset or line: `series`, `measure`, `level`,
#'   the contribution as `estimate`, `lower` and `upper`, and its `share` of the total. That is `NA`
#'   if the total is zero. A year adds `standalone`, a portfolio `marginal`, and a simulation
#'   `mc_error`. The attribute `"total"` has the measure itself, and for a year its
#'   `diversification`. It has a `plot()`.
#' @references Tasche, D. (2008). Capital allocation to business units and sub-portfolios: the Euler
#'   principle. In *Pillar II in the New Basel Accord*, 423-453. Risk Books.
#' @examples
#' losses <- as_losses(tail(EuStockMarkets, 1001), from = "prices", type = "simple")
#' set.seed(1)
#' book <- fit_portfolio(losses, c(DAX = 4e6, SMI = 2e6, CAC = -3e6, FTSE = 1e6))
#' risk_contributions(book, 0.975, reps = 50)
#' desks <- list(euro = c("DAX", "CAC"), other = c("SMI", "FTSE"))
#' risk_contributions(book, 0.975, by = desks, interval = "none")
#'
#' lines <- list(fire = gpd_model(0.4, 8, 10), motor = lognormal_model(0, 1))
#' parts <- risk_contributions(annual_loss(lines, per_year = c(3, 100)), 0.99)
#' parts
#' plot(parts)
#' @export
risk_contributions <- function(fit, level = 0.975, measure = c("ES", "VaR"), horizon = 1,
                               conf = 0.95, interval = NULL, ..., by = NULL) {
  fit <- check_can(fit, "risk_contributions")
  if (length(level) > 20) stop_argument("level", "at most 20 levels", level)
  request <- new_request(
    fit, conf, interval, list(...),
    horizon = horizon, name = "risk_contributions", pose = pose_levels,
    rows = list(measure = match_choice(measure, c("ES", "VaR")), level = check_levels(level))
  )
  fit <- with_asked_positions(fit, request)
  parts <- model_of(fit)$parts(fit, request$horizon)
  request$desks <- if (!is.null(by)) check_desks(by, parts)
  request$finish <- function(rows, answers, request) {
    if (!is.null(by)) {
      parts$names <- levels(request$desks)
      answers <- desk_answers(answers, request$desks, length(rows$level))
    }
    contribution_table(parts, rows$measure, rows$level, answers, request)
  }
  question_table(fit, request)
}

# A factor with the desk of each of the `parts`. One that is `idle` needs none, and adds nothing to
# the first.
check_desks <- function(by, parts) {
  by <- desk_names(by)
  desks <- rep(NA_character_, length(parts$names))
  desks[series_places(names(by), length(by), parts$names, TRUE, "by")] <- as.character(by)
  open <- setdiff(which(is.na(desks)), parts$idle)
  if (length(open) > 0L) {
    stop_tailrisk(
      "length", sprintf("`by` gives no desk for %s.", list_names(parts$names[open])),
      "Every position needs one, so that the desks add up to the whole."
    )
  }
  names <- if (is.factor(by)) levels(droplevels(by)) else unique(unname(by))
  factor(replace(desks, is.na(desks), names[1L]), names)
}

# A list has the positions of each desk.
desk_names <- function(by) {
  if (is.list(by) && rlang::is_named(by) && all(vapply(by, is.character, NA))) {
    by <- stats::setNames(rep(names(by), lengths(by)), unlist(by, use.names = FALSE))
  }
  if (inherits(by, c("character", "factor")) && length(by) > 0L && !anyNA(by)) return(by)
  stop_argument("by", "the name of a desk for each position", by)
}

# Unless the model has answered `by_desk`, only the estimates of its parts can be summed.
desk_answers <- function(answers, desks, levels) {
  if (isTRUE(attr(answers, "by_desk"))) return(answers)
  sums <- rowsum(matrix(answers[-seq_len(levels), 1L], length(desks)), desks)
  structure(
    rbind(answers[seq_len(levels), , drop = FALSE], cbind(as.vector(sums), NA, NA)),
    note = c(attr(answers, "note"), "Sums of lines have no intervals of their own.")
  )
}

# The answers to such a request have a row for each question and part after those of the questions.
# Their attribute "standalone" may have the parts' own figures, and "marginal" those of one unit.
asks_parts <- function(request) identical(request$name, "risk_contributions")

contribution_table <- function(parts, measure, level, answers, request) {
  totals <- seq_along(level)
  count <- length(parts$names)
  alone <- attr(answers, "standalone")
  whole <- list2DF(c(list(level = level), interval_columns(answers[totals, , drop = FALSE])))
  if (!is.null(alone)) whole$diversification <- colSums(matrix(alone, count)) - whole$estimate
  own <- answers[-totals, , drop = FALSE]
  share <- own[, 1L] / rep(whole$estimate, each = count)
  error <- attr(answers, "mc_error")[-totals]
  tallies <- c(
    paste("Contributions to", parts$owner, measure, "of", describe_totals(whole)),
    describe_diversification(whole)
  )
  new_table(
    c(
      list(
        series = rep(parts$names, length(level)), measure = rep(measure, nrow(own)),
        level = rep(level, each = count)
      ),
      interval_columns(own), list(share = ifelse(abs(share) < 1e10, share, NA_real_) + 0),
      Filter(length, list(
        standalone = alone, marginal = attr(answers, "marginal"), mc_error = error
      ))
    ),
    "tailrisk_contributions", tallies[1], c(tallies[-1], attr(answers, "note")),
    settings = list(horizon = as.double(request$horizon), conf = request$conf), mc_error = error,
    total = whole, tallies = tallies, labels = parts[c("owner", "axis")]
  )
}

describe_totals <- function(whole) {
  limits <- sprintf(" (%s to %s)", format_number(whole$lower), format_number(whole$upper))
  toString(paste0(format_number(whole$estimate), ifelse(is.na(whole$lower), "", limits)))
}

describe_diversification <- function(whole) {
  if (is.null(whole$diversification)) return(NULL)
  alone <- whole$estimate + whole$diversification
  saved <- ifelse(abs(whole$diversification) > 1e-4 * alone, whole$diversification, 0)
  sprintf(
    "%sThe standalone figures add up to %s, so the diversification is %s (%s%%).",
    if (nrow(whole) > 1) paste0("At ", format_level(whole$level), ": ") else "",
    format_number(alone), format_number(saved), format_number(100 * saved / pmax(alone, 1e-300), 2)
  )
}

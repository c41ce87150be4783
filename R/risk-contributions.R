#' Allocate VaR or ES to positions or lines of business
#'
#' Computes the Euler allocation of a risk measure: among the positions of a portfolio, or among
#' the lines of business of an annual aggregate loss. The contributions sum to the figure from
#' [risk_measures()]. A hedge has a negative contribution.
#'
#' A component's contribution to ES (also called TVaR) is its expected loss given that the total
#' loss exceeds its VaR. Its contribution to VaR is its expected loss given that the total equals
#' its VaR. In a simulation, the latter is estimated by linear regression on the scenarios near the
#' VaR, and has the larger simulation error.
#'
#' @section A portfolio:
#' The column `marginal` is the change in the risk measure for one more unit of a position, so a
#' small trade changes the risk by about its size times `marginal`. It is also given for assets
#' that are fitted but not held. A position's contribution is its weight times `marginal`. With
#' [`revalue`][tailrisk-revalue], one unit means the whole current position. For a large trade, use
#' [risk_change()].
#'
#' With `by`, positions are grouped, for example into trading desks. Each row is then the sum of a
#' group's contributions, with its own confidence interval.
#'
#' For a firm's marginal expected shortfall (MES) with respect to the market, see
#' [stress_losses()]. For CoVaR, see [covar()].
#'
#' @section Lines of business:
#' Each line's loss is gross, ceded or net, as chosen in [annual_loss()]. If a treaty covers
#' several lines, each recovery is credited to the line of the claim that caused it; see
#' [programme()]. With `basis = "occurrence"`, the year's largest claim is attributed to the line
#' in which it occurred.
#'
#' The column `standalone` is the risk measure of the line's loss on its own. The diversification
#' benefit is the sum of these figures minus the risk measure of the total. For VaR with heavy
#' tails it can be negative.
#'
#' If the lines are independent and all terms apply per claim, the contributions are computed
#' exactly, by the fast Fourier transform. Otherwise they are simulated, as in [annual_loss()].
#' With more than 12 lines, or more than 5 if they are simulated, intervals are computed only if
#' you set `interval`. Lines can be grouped with `by`, but the groups have no intervals.
#'
#' @param fit A fit from [fit_portfolio()], or a model from [annual_loss()].
#' @param level Up to 20 levels of the risk measure; 0.975 by default.
#' @param measure `"ES"` (the default) or `"VaR"`.
#' @param horizon The number of days (for a portfolio) or years (for lines of business) over which
#'   losses are summed; 1 by default.
#' @param conf The confidence level of the intervals; 0.95 by default.
#' @param interval For a portfolio, `"bootstrap"` (the default for up to 50 assets) or `"none"`.
#'   For lines of business, see [tailrisk-intervals].
#' @param ... Options such as `paths` and `reps`; see [tailrisk-portfolio] and
#'   [tailrisk-intervals].
#' @param by Optionally, the group of each position or line: a character vector or factor, in their
#'   order or named by them. Or a named list that holds the names in each group.
#' @return A data frame with a row for each level and each position, line or group. Its columns are
#' * `series` (the name of the position, line or group), `measure` and `level`;
#' * `estimate`, the contribution, and its confidence limits `lower` and `upper`;
#' * `share`, the contribution as a proportion of the total, or `NA` if the total is zero;
#' * `marginal` for a portfolio, or `standalone` for lines of business;
#' * `mc_error`, the Monte Carlo standard error, if the figures are simulated.
#'
#' The attribute `"total"` holds the risk measure of the total and, for lines of business, the
#' `diversification` benefit. `plot()` draws the contributions.
#' @references Tasche, D. (2008). Capital allocation to business units and sub-portfolios: the Euler
#'   principle. In *Pillar II in the New Basel Accord*, 423-453. Risk Books.
#' @examples
#' # Which positions drive the ES of this portfolio?
#' losses <- as_losses(tail(EuStockMarkets, 1001), from = "prices", type = "simple")
#' set.seed(1)
#' book <- fit_portfolio(losses, c(DAX = 4e6, SMI = 2e6, CAC = -3e6, FTSE = 1e6))
#'
#' # The DAX accounts for nearly 80%, and the short position in the CAC takes off nearly 30%.
#' # By `marginal`, each further 100 in the DAX adds about 3.7 to the ES.
#' risk_contributions(book, 0.975, reps = 50)
#'
#' # The same by desk
#' desks <- list(euro = c("DAX", "CAC"), other = c("SMI", "FTSE"))
#' risk_contributions(book, 0.975, by = desks, interval = "none")
#'
#' # Two lines of business. The heavy-tailed fire line contributes almost its stand-alone ES, so
#' # nearly all the diversification benefit goes to motor.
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

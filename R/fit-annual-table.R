#' A year loss table
#'
#' Simulates equally likely years of an [annual_loss()], to go on with where the package stops.
#'
#' In each row, `gross` is `ceded` plus `net`. With the same `seed`, the three tables are of the
#' same years, as long as no line has over 2000 claims a year; fewer with over 5 lines. Beyond that,
#' totals draw the sum of the smaller claims from a gamma law. A line from a threshold model without
#' data has no claims under its threshold. Each year of a Bayesian fit has its own draw of the
#' parameters.
#'
#' The package's own questions do not use this table. They are exact, or rest on weighted years that
#' are far more precise in the tail.
#'
#' @inheritParams tailrisk-methods
#' @param object A result of [annual_loss()].
#' @param n The number of years in each sample; 1000 by default.
#' @param ... Not used.
#' @param by `"total"` for the amount that the questions are about, by the `part` and `basis` of
#'   `object`. `"line"` for each line's sum in each year, and `"claim"` for every gross claim.
#' @return For `"total"`, a data frame of `n` years in each of `nsim` columns. Otherwise one with
#'   `year`, `line`, `gross`, `ceded` and `net`, of at most 5e7 rows. Then come the reinstatement
#'   `premiums` if they count, a claim's `time` in its year from 0 to 1, and `sim` if `nsim` is over
#'   1. Claims are in the order of their time, and a year without any has no row.
#' @examples
#' lines <- list(fire = gpd_model(0.4, 8, 10), motor = lognormal_model(0, 1))
#' year <- annual_loss(lines, c(3, 100), treaty = treaty(25, 75, lines = "fire"), dependence = 0.5)
#' table <- simulate(year, seed = 1, n = 1000, by = "line")
#' head(table)
#' aggregate(cbind(gross, ceded, net) ~ line, table, mean)
#' @export
simulate.tailrisk_annual <- function(object, nsim = 1, seed = NULL, n = NULL, ...,
                                     by = c("total", "line", "claim")) {
  object <- check_fit(object, "object")
  check_no_dots(...)
  by <- match_choice(by, c("total", "line", "claim"))
  draw <- function(years) {
    core_year_table(model_spec(object), list(reps = years, seed = draw_seed()), by)
  }
  if (by == "total") {
    return(simulation_frame(object, nsim, seed, n %||% 1000, function(n, nsim) {
      unname(split(as.vector(draw(n * nsim)), rep(seq_len(nsim), each = n)))
    }))
  }
  n <- check_count(n %||% 1000, 1, 1e8, "n")
  nsim <- check_count(nsim, 1, 1e6)
  check_table_size(object, as.double(n) * nsim, by)
  with_simulation_seed(seed, year_loss_table(object, draw(n * nsim), n, nsim, by))
}

# Dependent lines are drawn in whole batches; see kYearBatch in src/risk/totals/years.h.
check_table_size <- function(year, years, by) {
  each <- if (by == "line") length(year$lines) else sum(vapply(year$lines, line_count_above, 0, 0))
  rows <- max(each, 1) * max(years, if (is_dependent(year)) 2048)
  if (rows > 5e7) {
    stop_tailrisk(
      "limit", sprintf("The table would take about %s rows, and can have 5e7.", format_count(rows)),
      paste0("Lower `n`", if (by == "claim") ", or use `by = \"line\"`", ".")
    )
  }
}

year_loss_table <- function(year, core, n, nsim, by) {
  number <- as.integer(core[, 1])
  list2DF(c(
    list(
      year = number %% as.integer(n) + 1L, line = names(year$lines)[core[, 2] + 1],
      gross = core[, 3], ceded = core[, 4], net = core[, 5]
    ),
    if (year$premiums) list(premiums = core[, 6]), if (by == "claim") list(time = core[, 7]),
    if (nsim > 1) list(sim = number %/% as.integer(n) + 1L)
  ))
}

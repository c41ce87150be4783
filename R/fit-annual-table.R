#' Simulate a year loss table
#'
#' Simulates equally likely years from an [annual_loss()] model: as annual totals, by line of
#' business, or claim by claim. Use the table for calculations that the package does not offer, or
#' as the input to another model.
#'
#' [risk_measures()] and the package's other functions do not use this table. They are exact, or
#' use importance sampling, and are far more precise in the tail.
#'
#' @details
#' With the same `seed`, the three choices of `by` describe the same years, provided that no line
#' has more than 2000 claims a year. This limit is lower if there are more than 5 lines. Above it,
#' `"total"` and `"line"` draw the sum of the smaller claims from a gamma distribution.
#'
#' A line whose severity is a threshold model without data, such as a [gpd_model()], has no claims
#' below its threshold. For a Bayesian fit, each year uses its own posterior draw of the
#' parameters.
#'
#' @param object A result of [annual_loss()].
#' @param nsim The number of samples, each of `n` years; 1 by default.
#' @param seed A seed for this call alone. By default R's current random numbers are used.
#' @param n The number of years in each sample; 1000 by default.
#' @param ... Not used.
#' @param by The detail of the table. `"total"` (the default) gives one amount for each year, as
#'   chosen by the `part` and `basis` of `object`. `"line"` gives the sum of each line in each
#'   year, and `"claim"` every gross claim.
#' @return For `"total"`, a data frame with `n` rows and a column for each sample. Otherwise a data
#'   frame of at most 5e7 rows, with the columns
#' * `year` and `line`;
#' * `gross`, `ceded` and `net`, where `gross` is the sum of the other two;
#' * `premiums`, the reinstatement premiums, if `object` includes them;
#' * `time`, for `"claim"`: when in the year the claim occurred, from 0 to 1;
#' * `sim`, the number of the sample, if `nsim` is above 1.
#'
#' With `"claim"`, the claims of a year are in time order, and a year without claims has no row.
#' @examples
#' # Large Danish fire claims, reinsured by a layer of 450 xs 50 million kroner
#' fit <- fit_gpd(subset(danish_fire, loss > 10), threshold = 10)
#' year <- annual_loss(fit, treaty = treaty(50, 450))
#' table <- simulate(year, seed = 1, n = 1000, by = "line")
#' head(table)
#'
#' # In what proportion of years does the reinsurer pay? In nearly half.
#' mean(table$ceded > 0)
#'
#' # The claims behind the first year's figures
#' subset(simulate(year, seed = 1, n = 1000, by = "claim"), year == 1)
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

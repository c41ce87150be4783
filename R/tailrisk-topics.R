#' Working with result tables
#'
#' Every result is a data frame. Its print adds a title and notes, such as the kind of interval.
#' These stay only while they are true.
#'
#' | what you do | what you get |
#' |---|---|
#' | Select or sort rows | The same kind of table. Notes follow their rows; counts and totals go |
#' | Add a column | The same table, which prints it |
#' | Replace `estimate`, `lower` or `upper` | The table without its notes |
#' | Drop or rename a column | A plain data frame |
#' | `rbind()` | One table. Settings that differ, such as `horizon`, become columns |
#' | `as.data.frame()` | A plain data frame |
#'
#' dplyr's verbs do the same, but `bind_rows()` gives a plain data frame without those columns.
#'
#' @examples
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' both <- rbind(value_at_risk(fit), value_at_risk(fit, conf = 0.8, interval = "wald"))
#' both$kroner <- 1e6 * both$estimate
#' both[both$level == 0.999, ]
#' @name tailrisk-tables
NULL

#' Names that other packages use too
#'
#' The package that is attached last masks the others. Where a name means something else there, the
#' same call gives another number without a warning. Write `tailrisk::qgpd()` to be sure, and name
#' the arguments.
#'
#' | here | package | there |
#' |---|---|---|
#' | `qpareto(p, index, minimum)` | actuar | `qpareto(p, shape, scale)` starts at 0 |
#' | `qgpd(p, location, scale, shape)` | evir | `qgpd(p, xi, mu, beta)` has the shape first |
#' | `qgev(p, location, scale, shape)` | evir | `qgev(p, xi, mu, sigma)` has the shape first |
#' | `qgpd()`, `qgev()` | evd | The same laws in the same order, with `loc` for `location` |
#' | [hill()] | evir | Draws a plot, by default of the tail index |
#' | [decluster()] | evir | Gives the clusters' peaks from a series of exceedances |
#' | [dcopula()], [pcopula()], [rcopula()] | copula | Defunct; its own are `dCopula()` and so on |
#'
#' The same holds for the `d`, `p` and `r` functions of each law. Our Pareto law starts at `minimum`
#' and is actuar's `qpareto1(p, shape, min)`. actuar's `qpareto(p, shape, scale)` is
#' `qgpd(p, 0, scale / shape, 1 / shape)` here. The copula package's functions take a copula object,
#' where ours take a number and the name of a family.
#'
#' @examples
#' # actuar::qpareto(0.99, 2, 5) is 45.
#' qpareto(0.99, index = 2, minimum = 5)
#' qgpd(0.99, location = 0, scale = 5 / 2, shape = 1 / 2)
#' @name tailrisk-names
NULL

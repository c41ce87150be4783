#' Working with result tables
#'
#' Functions such as [risk_measures()] return data frames, which you can subset, extend and combine
#' as usual. When printed, they also show a title and notes, such as the kind of confidence
#' interval. A note is dropped when a change to the table could make it untrue.
#'
#' | Operation | Result |
#' |---|---|
#' | Select or sort rows | Keeps the class and the notes on those rows; drops counts and totals |
#' | Add a column | Keeps the class and the notes, and prints the new column |
#' | Replace `estimate`, `lower` or `upper` | Keeps the class, but drops the notes |
#' | Drop or rename a column | A plain data frame |
#' | `rbind()` | One table, with a column for each setting that differs, such as `horizon` |
#' | `as.data.frame()` | A plain data frame |
#'
#' The verbs of dplyr behave in the same way, except that `bind_rows()` returns a plain data frame
#' and adds no columns for the settings that differ.
#'
#' @examples
#' # Combine two results. The notes say which rows have which kind of interval.
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' both <- rbind(value_at_risk(fit), value_at_risk(fit, conf = 0.8, interval = "wald"))
#' both$kroner <- 1e6 * both$estimate
#' both[both$level == 0.999, ]
#' @name tailrisk-tables
NULL

#' Function names shared with other packages
#'
#' Some functions of tailrisk have the same name as a function in actuar, evir, evd or copula. R
#' uses the one from the package that was attached last. Where the two differ in their parameters,
#' the same call can return a different number without any warning. To be safe, give the package, as
#' in `tailrisk::qgpd()`, and name the arguments.
#'
#' | In tailrisk | Other package | In that package |
#' |---|---|---|
#' | `qpareto(p, index, minimum)` | actuar | `qpareto(p, shape, scale)` starts at 0 |
#' | `qgpd(p, location, scale, shape)` | evir | `qgpd(p, xi, mu, beta)` has the shape first |
#' | `qgev(p, location, scale, shape)` | evir | `qgev(p, xi, mu, sigma)` has the shape first |
#' | `qgpd()`, `qgev()` | evd | The same distributions and order, with `loc` for `location` |
#' | [hill()] | evir | Draws a plot, by default of the tail index |
#' | [decluster()] | evir | Returns the cluster maxima of a series of exceedances |
#' | [dcopula()], [pcopula()], [rcopula()] | copula | Defunct, replaced by `dCopula()` and so on |
#'
#' What the table says of a `q` function also holds for its `d`, `p` and `r` functions.
#'
#' The Pareto distribution of tailrisk is the single-parameter one, which starts at `minimum`. In
#' actuar it is `qpareto1(p, shape, min)`. The `qpareto(p, shape, scale)` of actuar is the Pareto
#' type II (Lomax) distribution, which in tailrisk is `qgpd(p, 0, scale / shape, 1 / shape)`.
#'
#' The functions of the copula package take a copula object. Those of tailrisk take the value of the
#' parameter and the name of a family.
#'
#' @examples
#' # actuar::qpareto(0.99, 2, 5) is 45. The same arguments give 50 here.
#' qpareto(0.99, index = 2, minimum = 5)
#'
#' # This is actuar's distribution.
#' qgpd(0.99, location = 0, scale = 5 / 2, shape = 1 / 2)
#' @name tailrisk-names
NULL

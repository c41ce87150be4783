#' Danish fire insurance losses
#'
#' Large fire insurance claims in Denmark from 3 January 1980 to 31 December 1990, in millions of
#' kroner at 1985 prices. Only claims of at least 1 million are listed, and several can have the
#' same date. McNeil, Frey and Embrechts (2015) use the 2156 losses that are strictly above 1.
#'
#' @format A data frame with 2167 rows and the columns `date` and `loss`.
#' @source Collected at Copenhagen Re by Mette Rytgaard. Taken from `danish` in the CRAN package
#'   evir (GPL 2 or later).
#' @examples
#' summary(danish_fire)
#'
#' # The three largest claims are far above the rest.
#' tail(sort(danish_fire$loss))
#' @name danish_fire
#' @usage danish_fire
#' @docType data
#' @keywords datasets
NULL

#' The S&P 500 index
#'
#' Daily closing values of the index from 3 January 1950 to 31 December 2015. Convert them to losses
#' with [as_losses()] before fitting a model.
#'
#' @format A data frame with 16607 rows and the columns `date` and `close`.
#' @source Yahoo Finance, through `SP500` in the CRAN package qrmdata (GPL 2 or 3).
#' @examples
#' # Daily log losses, in percent.
#' tail(as_losses(sp500, from = "prices", percent = TRUE))
#' @name sp500
#' @usage sp500
#' @docType data
#' @keywords datasets
NULL

#' The AT&T share price
#'
#' Daily closing prices from 2 January 1991 to 29 December 2000. Convert them to losses with
#' [as_losses()] before fitting a model.
#'
#' @format A data frame with 2527 rows and the columns `date` and `close`.
#' @source Column `T` of `DJ.df` in the CRAN package QRM (GPL 2 or later).
#' @examples
#' # Weekly percentage falls in the price.
#' tail(as_losses(att, from = "prices", type = "simple", by = "week", percent = TRUE))
#' @name att
#' @usage att
#' @docType data
#' @keywords datasets
NULL

#' BMW and Siemens share returns
#'
#' Daily log returns of the two shares from 2 January 1973 to 23 July 1996, as fractions: 0.01 is
#' one percent. Convert them to losses with [as_losses()] before fitting a model.
#'
#' @format A data frame with 6146 rows and the columns `date`, `bmw` and `siemens`.
#' @source `bmw` and `siemens` in the CRAN package evir (GPL 2 or later).
#' @examples
#' tail(as_losses(bmw_siemens, from = "returns", percent = TRUE))
#' @name bmw_siemens
#' @usage bmw_siemens
#' @docType data
#' @keywords datasets
NULL

#' Norwegian fire insurance claims
#'
#' The fire claims of a Norwegian insurer from 1972 to 1992, in thousands of kroner, not adjusted
#' for inflation. The reporting threshold is 500: smaller claims are not listed. Only the year of
#' each claim is known. [as_claims()] shows how to restate the claims at the prices of one year.
#'
#' @format A data frame with 9181 rows and the columns `year` and `loss`.
#' @source Beirlant, J., Teugels, J. L. and Vynckier, P. (1996). *Practical Analysis of Extreme
#'   Values*. Leuven University Press. Taken from `norwegianfire` in the CRAN package ReIns (GPL 2
#'   or later).
#' @examples
#' # The number of listed claims grows, partly because inflation lifts more of them over 500.
#' table(norwegian_fire$year)
#' @name norwegian_fire
#' @usage norwegian_fire
#' @docType data
#' @keywords datasets
NULL

# The Ljung-Box test that summary() reports for a time series.

ljung_box_lags <- 10

# NULL unless the fit assumes independence of a time series that is long enough.
fit_independence <- function(fit) {
  if (!"dependence" %in% model_of(fit)$allows_for(fit)) independence_test(fit$series)
}

independence_test <- function(series) {
  if (length(series$value) < 5 * ljung_box_lags || !is_time_series(series)) return(NULL)
  ljung_box(abs(series$value), "absolute losses")
}

is_time_series <- function(series) {
  !is.null(series$per_year) || (!is.null(series$date) && !anyDuplicated(series$date))
}

ljung_box <- function(value, name) {
  if (min(value) == max(value)) return(NULL)
  test <- stats::Box.test(value / max(abs(value)), ljung_box_lags, "Ljung-Box")
  test$data.name <- name
  test
}

describe_independence <- function(test) {
  if (is.null(test)) return(NULL)
  paste0(
    sprintf(
      "Ljung-Box test on %s, %d lags: p-value %s. ",
      test$data.name, ljung_box_lags, format_small_p(test$p.value)
    ),
    if (test$p.value < 0.05) {
      paste(
        "Large losses come in clusters. The estimates still describe the long run, but the",
        "intervals assume independent losses and are too narrow. Ask a `fit_gpd()` with",
        "`filter = TRUE`, or see its `cluster`."
      )
    } else {
      "There is no sign of clustering, so the intervals' assumption of independence is plausible."
    }
  )
}

# How often the VaR of conditional and of predictive EVT is exceeded on real series. The default
# prior was chosen on the odd ones of these series, and the even ones judge it.
source("bench/setup.R")
source("bench/market-series.R")

others <- c(
  "CAC", "CSI", "DAX", "DJ", "EURSTOXX", "FTSE", "HSI", "NASDAQ", "NIKKEI", "SMI", "SP500", "SSEC",
  "GOLD", "OIL_Brent"
)
series <- c(market_series(), do.call(c, lapply(others, qrm_losses, "indices")))
kinds <- vapply(series, attr, "", "kind")[lengths(series) >= 1500]
series <- lapply(series[lengths(series) >= 1500], utils::tail, 5000)
level <- c(0.99, 0.999, 0.9998)

# For each series, method and level: the days, the violations and the mean quantile score.
judge <- function(chosen, method, ...) {
  chosen <- chosen[unique(round(seq(1, length(chosen), length.out = samples(length(chosen)))))]
  seeded_rows(length(chosen), function(i) {
    rows <- as.data.frame(quietly(backtest(series[[chosen[i]]], method, level, ...)))
    rows$score <- (rows$loss - rows$var) * (rows$violation - (1 - rows$level))
    rows$days <- 1
    sums <- stats::aggregate(cbind(days, violation, score) ~ method + level, rows, sum)
    cbind(sums, series = chosen[i], kind = if (kinds[chosen[i]] == "stocks") "stocks" else "others")
  })
}

# Scores are relative to those of conditional EVT, as a geometric mean over the series.
compare <- function(found, base) {
  cells <- lapply(level, function(at) {
    rows <- found[found$level == at, ]
    c(
      sum(rows$violation) / sum(rows$days * (1 - at)),
      exp(mean(log(rows$score / base$score[base$level == at])))
    )
  })
  names <- paste(c("violations", "score"), rep(level, each = 2))
  first <- found[found$level == level[1], ]
  data.frame(
    series = nrow(first), days = sum(first$days),
    as.list(stats::setNames(round(unlist(cells), 3), names)), check.names = FALSE
  )
}

odd <- seq(1, length(series), by = 2)
trials <- list(
  "flat from -1" = list(prior = shape_prior(upper = 0.5)),
  "flat from 0 (default)" = list(),
  "flat from 0.1" = list(prior = shape_prior(lower = 0.1, upper = 0.5)),
  "normal(0.2, 0.1) from 0" = list(prior = shape_prior(0.2, 0.1, 0, 0.5)),
  "normal(0.3, 0.1) from 0" = list(prior = shape_prior(0.3, 0.1, 0, 0.5)),
  "default, k = 50" = list(k = 50),
  "default, expanding window" = list(expanding = TRUE)
)
base <- judge(odd, "conditional_evt", refit_every = 20)
print_table(title = "The odd series, refitted every 20 days", rbind(
  cbind(tail = "conditional_evt", compare(base, base)),
  do.call(rbind, lapply(names(trials), function(name) {
    found <- do.call(judge, c(list(odd, "predictive_evt", refit_every = 20), trials[[name]]))
    cbind(tail = name, compare(found, base))
  }))
))

found <- judge(seq(2, length(series), by = 2), c("conditional_evt", "predictive_evt"))
groups <- c(list(all = found), split(found, found$kind))
rows <- lapply(names(groups), function(name) {
  methods <- split(groups[[name]], groups[[name]]$method)
  cbind(
    kind = name, method = names(methods),
    do.call(rbind, lapply(methods, compare, methods$conditional_evt))
  )
})
print_table(do.call(rbind, rows), "The even series, refitted daily, with the default prior")

# Models of each asset against models of the portfolio's one series, on real books.
source("bench/setup.R")
if (!have("qrmdata") || !have("xts")) stop("This study needs the package qrmdata.", call. = FALSE)

prices <- function(name) get(utils::data(list = name, package = "qrmdata", envir = environment()))
several <- function(...) sapply(c(...), function(name) prices(name)["2002/2015"], simplify = FALSE)
dow <- function(...) prices("DJ_const")["2002/2015", c(...)]
currencies <- lapply(several("EUR_USD", "GBP_USD", "CHF_USD", "JPY_USD"), function(rate) {
  rate[xts::.indexwday(rate) %in% 1:5]
})
books <- list(
  "8 US stocks, long" = list(dow("AAPL", "BA", "GE", "JNJ", "JPM", "KO", "WMT", "XOM"), rep(1, 8)),
  "3 US pairs, long-short" = list(dow("XOM", "CVX", "JPM", "GS", "MRK", "PFE"), rep(c(1, -1), 3)),
  "4 European indices, long" = list(several("DAX", "CAC", "FTSE", "SMI"), rep(1, 4)),
  "DAX against CAC" = list(several("DAX", "CAC"), c(1, -1)),
  "4 currencies, long-short" = list(currencies, c(1, 1, -1, -1)),
  "S&P 500, gold, oil, long" = list(several("SP500", "GOLD", "OIL_Brent"), c(3, 1, 1))
)

one_book <- function(i) {
  losses <- quietly(as_losses(books[[i]][[1]], "prices", "simple", holidays = "carry"))
  losses <- utils::tail(losses, 1000 + samples(2500))
  run <- function(method, ...) {
    days <- as.data.frame(backtest(losses, method, c(0.975, 0.99), weights = books[[i]][[2]], ...))
    split(days, factor(days$method, method))
  }
  runs <- c(
    run(c("portfolio_evt", "conditional_evt", "filtered_historical", "historical")),
    list(joint_history = run("portfolio_evt", dependence = "empirical")[[1]])
  )[c(1, 5, 2:4)]
  # The score of Fissler and Ziegel for VaR and ES together; lower is better.
  scores <- sapply(runs, function(days) {
    days <- days[days$level == 0.975, ]
    (pmax(days$loss - days$var, 0) / 0.025 + days$var) / days$es + log(days$es) - 1
  })
  gain <- scores - scores[, "conditional_evt"]
  violations <- vapply(runs, function(days) sum(days$violation[days$level == 0.99]), 0)
  cells <- sprintf(
    "%d; %+.3f (%.3f)", violations, colMeans(gain), apply(gain, 2, stats::sd) / sqrt(nrow(gain))
  )
  cells[3] <- violations[3]
  c(book = names(books)[i], stats::setNames(cells, names(runs)))
}

print_table(
  as.data.frame(seeded_rows(length(books), one_book)),
  "Violations of VaR 0.99; mean score at 0.975 less that of conditional_evt (standard error)"
)

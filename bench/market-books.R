# Real books from the package qrmdata. The dynamic dependence was chosen on the `tuning_books`, and
# is judged on the `held_out_books`. A book is a function that gives its `losses` and `weights`.
if (!have("qrmdata") || !have("xts")) stop("This study needs the package qrmdata.", call. = FALSE)

qrm <- function(name) get(utils::data(list = name, package = "qrmdata", envir = environment()))
weekdays_of <- function(series) series[xts::.indexwday(series) %in% 1:5]
several <- function(...) sapply(c(...), function(name) weekdays_of(qrm(name)), simplify = FALSE)
members <- function(index, ...) {
  prices <- qrm(paste0(index, "_const"))
  sapply(c(...), function(name) stats::na.omit(prices[, name]), simplify = FALSE)
}
# Zero-coupon bonds of constant maturity, from yields in percent.
bonds <- function(curve, ...) {
  yields <- qrm(paste0("ZCB_", curve))
  years <- as.numeric(sub("y", "", colnames(yields)))
  stats::setNames(
    lapply(c(...), function(term) exp(-term * yields[, years == term] / 100)), paste0(curve, c(...))
  )
}

# The last 3500 days up to the year `end`.
book <- function(prices, weights, end = 2015) {
  function() {
    last <- min(do.call(c, lapply(prices, stats::end)), as.Date(paste0(end, "-12-31")))
    prices <- lapply(prices, function(series) series[paste0(end - 14, "/", last)])
    losses <- suppressMessages(quietly(as_losses(prices, "prices", "simple", holidays = "carry")))
    list(losses = utils::tail(stats::na.omit(losses), 1000 + samples(2500)), weights = weights)
  }
}

tuning_books <- list(
  "8 US stocks, long" =
    book(members("DJ", "AAPL", "BA", "GE", "JNJ", "JPM", "KO", "WMT", "XOM"), rep(1, 8)),
  "3 US pairs, long-short" =
    book(members("DJ", "XOM", "CVX", "JPM", "GS", "MRK", "PFE"), rep(c(1, -1), 3)),
  "4 European indices, long" = book(several("DAX", "CAC", "FTSE", "SMI"), rep(1, 4)),
  "DAX against CAC" = book(several("DAX", "CAC"), c(1, -1)),
  "4 currencies, long-short" =
    book(several("EUR_USD", "GBP_USD", "CHF_USD", "JPY_USD"), c(1, 1, -1, -1)),
  "S&P 500, gold, oil, long" = book(several("SP500", "GOLD", "OIL_Brent"), c(3, 1, 1)),
  "S&P 500 against the Dow" = book(several("SP500", "DJ"), c(1, -1)),
  "S&P 500 with US bonds" = book(c(several("SP500"), bonds("USD", 10)), c(4, 6)),
  "6 US stocks, long, to 2001" =
    book(members("DJ", "BA", "GE", "JNJ", "KO", "WMT", "XOM"), rep(1, 6), 2001),
  "US curve, 5 against 7 years" = book(bonds("USD", 5, 7), c(7, -5)),
  "5 US stocks against the Dow" =
    book(c(members("DJ", "AAPL", "BA", "GE", "JPM", "KO"), several("DJ")), c(rep(1, 5), -5)),
  "DAX with US bonds, to 2005" = book(c(several("DAX"), bonds("USD", 7)), c(3, 7), 2005)
)

held_out_books <- list(
  "10 other US stocks, long" = book(
    members("DJ", "AXP", "CAT", "CSCO", "DD", "DIS", "HD", "IBM", "MCD", "PG", "VZ"), rep(1, 10)
  ),
  "8 euro area stocks, long" = book(
    members(
      "EURSTX", "AI.PA", "ALV.DE", "BAS.DE", "BNP.PA", "ENI.MI", "MC.PA", "SAP.DE", "TEF.MC"
    ),
    rep(1, 8)
  ),
  "6 Hong Kong stocks, long" = book(
    members("HSI", "X0001.HK", "X0002.HK", "X0005.HK", "X0016.HK", "X0293.HK", "X0941.HK"),
    rep(1, 6)
  ),
  "Nikkei, Hang Seng, Nasdaq, long" = book(several("NIKKEI", "HSI", "NASDAQ"), rep(1, 3)),
  "3 other US pairs, long-short" =
    book(members("SP500", "HD", "LOW", "UPS", "FDX", "T", "VZ"), rep(c(1, -1), 3)),
  "3 UK pairs, long-short" = book(
    members("FTSE", "RIO.L", "BLT.L", "LAND.L", "BLND.L", "AZN.L", "GSK.L"), rep(c(1, -1), 3)
  ),
  "US technology against utilities" = book(
    members("SP500", "INTC", "MSFT", "ORCL", "TXN", "AEP", "DUK", "SO", "XEL"),
    rep(c(1, -1), each = 4)
  ),
  "Santander against BBVA" = book(members("EURSTX", "SAN.MC", "BBVA.MC"), c(1, -1)),
  "Two US property trusts, hedged" = book(members("SP500", "AVB", "EQR"), c(1, -1)),
  "US curve, 20 against 15 years" = book(bonds("USD", 20, 15), c(3, -4)),
  "Nasdaq with US bonds" = book(c(several("NASDAQ"), bonds("USD", 3, 20)), c(4, 4, 2)),
  "Euro Stoxx with Canadian bonds" = book(c(several("EURSTOXX"), bonds("CAD", 10)), c(3, 7)),
  "4 US stocks with bonds, to 2003" = book(
    c(members("DJ", "CAT", "DIS", "IBM", "PG"), bonds("USD", 15)), c(1, 1, 1, 1, 4), 2003
  ),
  "4 currencies in pounds, long" =
    book(several("CAD_GBP", "EUR_GBP", "JPY_GBP", "USD_GBP"), rep(1, 4)),
  "Canadian dollar against yen" = book(several("CAD_USD", "JPY_USD"), c(1, -1))
)

# Books of claims whose features are drawn at random, and whose truth is known.
# bench/coverage-books.R uses them too.

book_features <- c(
  "growth", "inflation", "gaps", "part_year", "levels", "deductibles", "limits", "groups",
  "overdispersion", "late_reports"
)

# `periods` says that the book comes with a table of years. Without one, and with `fitted`, growth
# and inflation are left to the formulas.
random_features <- function() {
  has <- stats::setNames(as.list(stats::runif(length(book_features)) < 0.35), book_features)
  has$periods <- has$late_reports || stats::runif(1) < 0.45
  has$fitted <- (has$growth || has$inflation) && (!has$periods || stats::runif(1) < 0.25)
  has
}

# A lognormal (0, 1) claim up to its 0.9 quantile, and a generalized Pareto one above.
book_join <- stats::qlnorm(0.9)

book_survival <- function(x, shape) {
  ifelse(x < book_join, stats::plnorm(x, lower.tail = FALSE), {
    0.1 * (1 + shape * pmax(x - book_join, 0) / 2.5)^(-1 / shape)
  })
}

book_quantile <- function(p, shape) {
  ifelse(
    p > 0.1, stats::qlnorm(p, lower.tail = FALSE), book_join + 2.5 / shape * ((10 * p)^-shape - 1)
  )
}

# A row for each year and line, the year to be priced last. Amounts of a line are `unit` times the
# law's.
book_cells <- function(has) {
  years <- sample(8:16, 1)
  lines <- if (has$groups) c("a", "b") else "a"
  cells <- expand.grid(year = 2000 + 0:years, line = lines, stringsAsFactors = FALSE)
  before <- max(cells$year) - cells$year
  cells$exposure <- (1 + has$growth * stats::runif(1, 0.03, 0.12))^-before *
    c(a = 1, b = stats::runif(1, 0.8, 2))[cells$line]
  cells$index <- (1 + has$inflation * stats::runif(1, 0.03, 0.08))^-before
  cells$unit <- cells$index * c(a = 1, b = stats::runif(1, 0.7, 1))[cells$line]
  cells$part <- ifelse(has$part_year & before == 1, stats::runif(1, 0.25, 0.75), 1)
  cells$late <- if (has$late_reports) 1 - 0.5 * 0.5^(before - 1) else 1
  # The level falls once, from a height that can lie above the threshold.
  early <- cells$year < 2000 + sample(2:(years - 3), 1)
  heights <- c(stats::runif(1, 1.5, 4.5), stats::runif(1, 0.3, 1))
  cells$recorded_above <- has$levels * ifelse(early, heights[1] * cells$index[1], heights[2]) *
    c(a = 1, b = 1.2)[cells$line] * ifelse(early, 1, stats::median(cells$index))
  gap <- 2000 + sample(years - 4, 1) + 0:sample(0:2, 1)
  cells$observed <- before > 0 & !(has$gaps & cells$year %in% gap)
  cells
}

book_claims <- function(cells, has, rate, shape, size) {
  seen <- cells[cells$observed, ]
  mixing <- if (size < Inf) stats::rgamma(nrow(seen), size * seen$part, size) else seen$part
  count <- stats::rpois(nrow(seen), rate * seen$exposure * seen$late * mixing)
  cell <- seen[rep(seq_along(count), count), ]
  n <- nrow(cell)
  whole <- cell$unit * book_quantile(stats::runif(n), shape)
  money <- stats::median(cells$index)
  terms <- function(given, amounts, none) if (given) money * sample(amounts, n, TRUE) else none
  deductible <- terms(has$deductibles, c(0.3, 0.3, 1, 4), 0)
  entry <- pmax(deductible, cell$recorded_above)
  limit <- pmax(terms(has$limits, c(3, 15, 40, Inf), Inf), 1.5 * entry)
  claims <- data.frame(
    date = as.Date(paste0(seen$year, "-01-01"))[rep(seq_along(count), count)] +
      floor(365 * cell$part * stats::runif(n)),
    year = cell$year, line = cell$line, loss = pmin(whole, limit), capped = whole > limit,
    deductible, entry, index = cell$index
  )
  claims[whole > entry, ]
}

# The quantile of a year's total, for claims with this mean number above each amount.
compound_quantile <- function(above, size, level, top, points) {
  count <- above(0)
  mass <- -diff(c(1, above((seq_len(points) - 0.5) * top / points) / count))
  damping <- exp(-20 * (seq_len(points) - 1) / points)
  change <- count * (stats::fft(mass * damping) - 1)
  transform <- if (size < Inf) (1 - change / size)^-size else exp(change)
  total <- cumsum(Re(stats::fft(transform, inverse = TRUE)) / points / damping)
  cell <- which.max(total >= level)
  (cell - 0.5 - (total[cell] - level) / (total[cell] - total[cell - 1])) * top / points
}

# A book with about this many exceedances. Its `truth` is that of line "a" in the year after the
# data: the `count` of its claims above the lowest level, the `layer`'s cost and the `capital`, VaR
# 0.995.
random_book <- function(exceedances, has = random_features()) {
  cells <- book_cells(has)
  shape <- stats::runif(1, 0.1, 0.5)
  size <- if (has$overdispersion) stats::runif(1, 10, 50) else Inf
  seen <- cells[cells$observed, ]
  passing <- book_survival(pmax(book_join * seen$index, seen$recorded_above) / seen$unit, shape)
  rate <- exceedances / sum(
    seen$exposure * seen$part * seen$late * passing
  ) * 1.1^(has$deductibles + has$limits)
  claims <- book_claims(cells, has, rate, shape, size)
  indexed <- has$periods && !has$fitted
  floor <- with(claims[claims$line == "a", ], min(entry / if (indexed) index else 1))
  above <- function(x) rate * book_survival(pmax(x, floor), shape)
  mean <- stats::integrate(above, 0, 100)$value + stats::integrate(above, 100, Inf)$value
  top <- 6 * mean + 4 * book_quantile(0.005 / rate, shape)
  list(
    has = has, cells = cells, claims = claims, rate = rate, shape = shape, size = size,
    treaty = treaty(6, 10),
    truth = c(
      count = above(0), layer = stats::integrate(above, 6, 16)$value,
      capital = compound_quantile(above, size, 0.995, top, 2^max(14, ceiling(log2(top / 0.25))))
    )
  )
}

# The arguments `x` and so on with which a user would give this book to a fit.
book_input <- function(book) {
  has <- book$has
  claims <- book$claims
  cells <- book$cells
  if (!has$periods) {
    observed <- cells$observed & cells$line == "a"
    return(Filter(length, list(
      x = claims[c("date", "loss")], censored = if (has$limits) claims$capped,
      recorded_above = if (has$levels || has$deductibles) claims$entry,
      years = if (has$gaps) sum(cells$part[observed])
    )))
  }
  periods <- cells[cells$observed | cells$year == max(cells$year), ]
  periods$reported <- periods$part * periods$late
  columns <- c(
    "year", "reported", if (has$groups) "line", if (has$levels) "recorded_above",
    if (!has$fitted) c("exposure", "index")
  )
  list(x = as_claims(
    claims[c("date", "line", "loss", "capped", "deductible")], periods[columns], max(cells$year),
    censored = "capped", recorded_above = if (has$deductibles) "deductible"
  ))
}

# The `fit` that suits the book, and the `newdata` of its truth. `...` goes to fit_gpd().
fit_book <- function(book, ...) {
  has <- book$has
  inflating <- has$fitted && has$inflation
  formula <- function(timed) {
    terms <- c(if (has$groups) "line", if (timed) "year")
    if (length(terms) > 0) stats::reformulate(terms)
  }
  fit <- do.call(fit_gpd, c(book_input(book), list(
    threshold = book_join * if (inflating) book$claims$index else 1, scale = formula(inflating),
    frequency = formula(has$fitted && has$growth),
    data = if (!has$periods) book$claims[c("year", "line")], ...
  )))
  asked <- data.frame(year = max(book$cells$year), line = "a", threshold = book_join)
  list(fit = fit, newdata = if (has$groups || has$fitted) asked)
}

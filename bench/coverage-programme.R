# Coverage of the 95% intervals for a net figure and a contribution. Each line is a
# random book of tests/testthat/helper-books.R with about 100 exceedances. The burning cost is
# studied on single books.
source("bench/setup.R")
source("tests/testthat/helper-books.R")

# The law of the book's claims above its lowest level, from a fit to up to 20,000 of its quantiles.
true_line <- function(book) {
  passing <- book$truth[["count"]] / book$rate
  excess <- book_quantile(0.1 * stats::ppoints(2000), book$shape)
  body <- book_quantile(
    0.1 + (passing - 0.1) * stats::ppoints(round(2e4 * (passing - 0.1))), book$shape
  )
  fit_gpd(c(body, excess), book_join)
}

claim_terms <- programme(list(treaty(8, 12, lines = "one"), treaty(20, 30)), treaty(0, share = 0.3))
yearly_terms <- programme(
  list(treaty(8, 12, reinstatements = 1, lines = "one"), treaty(20, 30, reinstatements = 1)),
  treaty(0, share = 0.3), treaty(0, Inf, 300, 150, share = 0.5)
)

capital <- function(year, interval) value_at_risk(year, 0.995, interval = interval)[2:4]
part <- function(year, interval) risk_contributions(year, 0.99, interval = interval)[1, 4:6]

judge_year <- function(cover, lines) {
  books <- lapply(stats::setNames(nm = lines), function(name) random_book(100))
  size <- vapply(books, `[[`, 0, "size")
  fitted <- lapply(books, fit_book)
  asked <- lapply(books, function(book) {
    data.frame(year = max(book$cells$year), line = "a", threshold = book_join)
  })
  year <- do.call(annual_loss, c(cover, list(
    lapply(fitted, `[[`, "fit"), counts = if (any(size < Inf)) "negbin" else "poisson",
    newdata = if (!all(vapply(fitted, function(x) is.null(x$newdata), NA))) do.call(rbind, asked)
  )))
  truth <- do.call(annual_loss, c(cover, list(
    lapply(books, true_line), vapply(books, function(book) book$truth[["count"]], 0),
    size = pmin(size, 1e9)
  )))
  judge <- function(figure, ask, interval = NULL) {
    data.frame(figure, side = missed(ask(year, interval), ask(truth, "none")$estimate))
  }
  corrects <- is.null(cover$dependence) && length(lines) > 1
  rbind(
    judge("net VaR 0.995", capital),
    if (corrects) judge("the same, corrected", capital, "corrected"),
    if (length(lines) > 1) judge("a line's contribution to net ES 0.99", part)
  )
}

missed <- function(found, truth) (found$upper < truth) - (found$lower > truth)

coverage <- function(rows, name) {
  do.call(rbind, lapply(split(rows, factor(rows$figure, unique(rows$figure))), function(own) {
    percent <- function(side) sprintf("%.1f", 100 * mean(own$side %in% side))
    data.frame(
      case = name, figure = own$figure[1], books = nrow(own), covered = percent(0),
      "too low" = percent(1), "too high" = percent(-1), check.names = FALSE
    )
  }))
}

studied <- function(count, judge) {
  seeded_rows(count, function(i) {
    tryCatch(
      quietly(judge()), tailrisk_error = function(error) message(i, ": ", conditionMessage(error))
    )
  })
}

# A cost with aggregate terms is the mean of a compound sum's layer, from the true line.
judge_burning <- function() {
  book <- random_book(100)
  # A burning cost does not undo policy limits, or the growth and inflation that formulas estimate.
  if (book$has$fitted || book$has$limits) return(NULL)
  fitted <- fit_book(book)
  layers <- list(
    "10 xs 6" = book$treaty, "30 xs 20" = treaty(20, 30),
    "10 xs 6, aggregate deductible 20" = treaty(6, 10, 20)
  )
  cost <- function(table, quantity) table[table$quantity == quantity, ]
  truth <- price_treaty(
    true_line(book), layers, book$truth[["count"]], size = min(book$size, 1e9), interval = "none"
  )
  found <- price_treaty(fitted$fit, layers, newdata = fitted$newdata, interval = "wald")
  data.frame(
    figure = names(layers),
    side = missed(cost(found, "burning_cost"), cost(truth, "expected_loss")$estimate)
  )
}

print_table(coverage(studied(samples(1500), judge_burning), "burning cost"))
study <- function(name, cover, lines, count) {
  print_table(coverage(studied(samples(count), function() judge_year(cover, lines)), name))
}
study("one line, aggregate terms", list(treaty = yearly_terms), "one", 800)
study("two lines, terms for each claim", list(treaty = claim_terms), c("one", "two"), 800)
study(
  "two dependent lines, aggregate terms", list(treaty = yearly_terms, dependence = 0.5),
  c("one", "two"), 500
)

# Models of each asset against a filter of the portfolio's one series, on real books. BOOKS=tuning
# takes those on which the dynamic dependence was chosen.
source("bench/setup.R")
source("bench/market-books.R")

books <- if (Sys.getenv("BOOKS") == "tuning") tuning_books else held_out_books
levels <- c(0.975, 0.99)
filters <- c("garch", "recommended")
models <- c("dynamic", "t")

# The score of Fissler and Ziegel for VaR and ES together; lower is better.
scores <- function(days) {
  days <- days[days$level == 0.975, ]
  (pmax(days$loss - days$var, 0) / 0.025 + days$var) / days$es + log(days$es) - 1
}

violations <- function(days) sum(days$violation[days$level == 0.99])

one_book <- function(i) {
  book <- books[[i]]()
  unlist(lapply(filters, function(filter) {
    run <- function(method, ...) {
      as.data.frame(quietly(
        backtest(book$losses, method, levels, weights = book$weights, filter = filter, ...)
      ))
    }
    own <- run("conditional_evt")
    cells <- vapply(models, FUN.VALUE = numeric(5), function(dependence) {
      days <- run("portfolio_evt", dependence = dependence)
      gain <- scores(days) - scores(own)
      ratio <- (days$es / own$es)[days$level == 0.975]
      c(
        gain = mean(gain), error = stats::sd(gain) / sqrt(length(gain)), hits = violations(days),
        far = mean(pmax(ratio, 1 / ratio) > if (dependence == "dynamic") 1.3 else 1.5),
        own = violations(own)
      )
    })
    stats::setNames(c(cells), paste(filter, rep(models, each = 5), rownames(cells)))
  }))
}

found <- seeded_rows(length(books), one_book)
for (filter in filters) {
  of <- function(model, what) found[, paste(filter, model, what)]
  columns <- sapply(models, simplify = FALSE, function(model) {
    c(
      sprintf("%+.3f (%.3f); %d", of(model, "gain"), of(model, "error"), of(model, "hits")),
      sprintf("%+.4f; %.1f", mean(of(model, "gain")), mean(of(model, "hits"))),
      sprintf("%.1f%%", 100 * mean(of(model, "far")))
    )
  })
  own <- of("t", "own")
  print_table(
    data.frame(
      book = c(names(books), "mean", "days that would warn"), columns,
      conditional_evt = c(own, sprintf("%.1f", mean(own)), "")
    ),
    paste0(
      "filter = \"", filter, "\": score at 0.975 less that of conditional_evt (standard error); ",
      "violations of VaR 0.99"
    )
  )
}

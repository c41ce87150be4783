# Coverage of the 95% intervals for a layer and for the year's VaR 0.995, and false alarms about the
# counts, on the random books of tests/testthat/helper-books.R with about 100 exceedances.
source("bench/setup.R")
source("tests/testthat/helper-books.R")

# One book in eight gets a posterior, and half of those without formulas a fitted body.
book_model <- function(book, i) {
  if (i %% 8 == 0) return(c(fit_book(book, method = "bayes"), model = "posterior"))
  if (i %% 2 == 1 && !book$has$groups && !book$has$fitted) {
    fit <- do.call(fit_splice, c(book_input(book), threshold = book_join, body = "lognormal"))
    return(list(fit = fit, model = "fitted body"))
  }
  fitted <- fit_book(book)
  c(fitted, model = if (is.null(fitted$newdata)) "plain" else "covariates")
}

judge_book <- function(book, i) {
  fitted <- quietly(book_model(book, i))
  said <- ""
  year <- withCallingHandlers(
    annual_loss(
      fitted$fit, counts = if (book$size < Inf) "negbin" else "poisson", newdata = fitted$newdata
    ),
    tailrisk_warning = function(warning) {
      said <<- paste(said, conditionMessage(warning))
      invokeRestart("muffleWarning")
    }
  )
  ceded <- quietly(update(year, treaty = book$treaty, part = "ceded"))
  found <- quietly(rbind(layer_loss(ceded, 0)[3:5], value_at_risk(year, 0.995)[2:4]))
  truth <- book$truth[c("layer", "capital")]
  poisson <- if (book$size < Inf) NA else TRUE
  data.frame(
    book$has, model = fitted$model,
    exceedances = sum(book$claims$loss > book_join * book$claims$index),
    rbind(stats::setNames((found$lower <= truth & truth <= found$upper) %in% TRUE, names(truth))),
    uneven = grepl("variance of Poisson", said) * poisson,
    trend = grepl("has a trend", said) * poisson
  )
}

count <- samples(4000)
books <- seeded_rows(count, function(i) {
  book <- random_book(100)
  tryCatch(
    judge_book(book, i), tailrisk_error = function(error) message(i, ": ", conditionMessage(error))
  )
})

percent <- function(x) if (all(is.na(x))) "" else sprintf("%.1f", 100 * mean(x, na.rm = TRUE))
subsets <- c(
  list(all = TRUE), books[c(book_features, "periods", "fitted")],
  list("no periods" = !books$periods),
  lapply(stats::setNames(nm = unique(books$model)), `==`, books$model)
)
print_table(do.call(rbind, Map(function(name, own) {
  rows <- books[own, ]
  data.frame(
    books = gsub("_", " ", name), number = nrow(rows), layer = percent(rows$layer),
    "VaR 0.995" = percent(rows$capital), uneven = percent(rows$uneven), trend = percent(rows$trend),
    either = percent(pmax(rows$uneven, rows$trend)), check.names = FALSE
  )
}, names(subsets), subsets)))
cat(
  count - nrow(books), "books were refused. Mean exceedances:", round(mean(books$exceedances)), "\n"
)

# The preset prior for claims, on samples of 300 from books that played no part in it.
source("bench/setup.R")
source("data-raw/claim-books.R")

level <- 0.999
books <- preset_books()
fits <- quietly(preset_fits(books))
prior_without <- function(pattern) shape_prior(from = fits[!grepl(pattern, names(fits))])

# A book of the preset is judged under the prior of the others. Books that are about the same claims
# are left out together. One of under 1000 claims does not show its 0.999 quantile.
judged <- Filter(function(book) length(book$x) >= 1000, books)
priors <- lapply(sub(" expenses", "", names(judged)), prior_without)
danish <- cran_data("fitdistrplus", "danishmulti")
dutch <- cran_data("insurancerating", "MTPL")
judged <- c(judged, list(
  "Danish buildings" = claim_book(danish$Building), "Danish contents" = claim_book(danish$Contents),
  "Dutch motor liability" = claim_book(dutch$amount[dutch$nclaims == 1]),
  "US motor, another book" = claim_book(cran_data("cplm", "AutoClaim")$CLM_AMT)
))
priors <- c(priors, rep(list(prior_without("Danish"), shape_prior(from = "claims")), each = 2))

# Kaplan and Meier's weight of each claim. Without censoring they are equal.
claim_weights <- function(book) {
  exact <- !(if (is.null(book$censored)) logical(length(book$x)) else book$censored)
  sorted <- order(book$x, !exact)
  passing <- cumprod(1 - exact[sorted] / rev(seq_along(sorted)))
  -diff(c(1, passing))[order(sorted)]
}

judge_book <- function(book, prior) {
  weight <- claim_weights(book)
  sorted <- order(book$x)
  truth <- book$x[sorted][which(cumsum(weight[sorted]) >= level - 1e-12)[1]]
  seeded_rows(samples(500), function(i) {
    drawn <- sample(length(book$x), 300)
    x <- book$x[drawn]
    censored <- book$censored[drawn]
    plain <- quietly(fit_gpd(x, select_threshold(x, censored = censored), censored = censored))
    warned <- FALSE
    bayes <- quietly(withCallingHandlers(
      update(plain, prior = prior), tailrisk_warning_prior = function(warning) warned <<- TRUE
    ))
    found <- quietly(rbind(
      value_at_risk(plain, level, interval = "corrected"), value_at_risk(bayes, level),
      value_at_risk(bayes, level, predictive = TRUE)
    ))
    # Among the claims that were not drawn.
    exceeded <- function(loss) stats::weighted.mean(book$x[-drawn] > loss, weight[-drawn])
    data.frame(
      squared = rbind(log(found$estimate / truth)^2),
      covered = rbind(found$lower <= truth & truth <= found$upper),
      width = rbind(log(found$upper / found$lower)),
      exceeded = rbind(vapply(found$estimate, exceeded, 0) / (1 - level)), warned = warned
    )
  })
}

found <- Map(judge_book, judged, priors)
found[["all"]] <- do.call(rbind, found)
print_table(do.call(rbind, Map(names(found), found, f = function(name, rows) {
  means <- colMeans(rows)
  pair <- function(format, values) paste(sprintf(format, values), collapse = "; ")
  data.frame(
    book = name, RMSE = pair("%.2f", sqrt(means[paste0("squared.", 1:3)])),
    ratio = sprintf("%.2f", sqrt(means[["squared.2"]] / means[["squared.1"]])),
    coverage = pair("%.1f", 100 * means[paste0("covered.", 1:2)]),
    "upper / lower" = pair("%.1f", exp(vapply(rows[paste0("width.", 1:2)], stats::median, 0))),
    exceeded = pair("%.2f", means[paste0("exceeded.", 1:3)]),
    warned = sprintf("%.1f", 100 * means[["warned"]]), check.names = FALSE
  )
})))

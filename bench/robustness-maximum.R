# Fits with a largest possible loss: is the estimate the maximum of the likelihood, and does every
# interval have limits that hold the estimate?
source("bench/setup.R")

# For a ratio of shape to scale the best scale has one dimension, and that ratio is scanned.
searched_maximum <- function(x, top) {
  log_likelihood <- function(shape, scale) {
    sum(dgpd(x, 0, scale, shape, log = TRUE)) - length(x) * pgpd(top, 0, scale, shape, log.p = TRUE)
  }
  best_at <- function(v) {
    ratio <- expm1(v) / max(x)
    most <- log(min((if (ratio > 0) 10 else -1) / ratio, 1e6 * top))
    at <- function(log_scale) log_likelihood(ratio * exp(log_scale), exp(log_scale))
    max(stats::optimize(at, most - c(25, 0), maximum = TRUE)$objective, at(most - 1e-12))
  }
  max(vapply(seq(-9.9, 30, 0.5), best_at, 0), -length(x) * log(max(x)))
}

judge_sample <- function(i) {
  size <- sample(c(8, 15, 30, 100, 500), 1)
  shape <- sample(c(-0.6, -0.2, 0, 0.5, 1, 1.5, 3), 1)
  kept <- sample(c(0.7, 0.9, 0.99, 0.9999), 1)
  scale <- 10^stats::runif(1, -6, 6)
  x <- qgpd(kept * stats::runif(size), 0, scale, shape)
  top <- if (i %% 10 == 0) max(x) else qgpd(kept, 0, scale, shape)
  fit <- quietly(fit_gpd(x, 0, maximum = top))
  sound <- function(fit, interval) {
    found <- quietly(risk_measures(fit, c(0.9, 0.999), interval = interval))
    isTRUE(all(found$lower <= found$estimate, found$estimate <= found$upper, found$upper <= top))
  }
  data.frame(
    size = size, short = searched_maximum(x, top) - logLik(fit)[1] > 1e-6,
    bound = coef(fit)[["shape"]] == 10, profile = !sound(fit, "profile"),
    corrected = !sound(fit, "corrected"), coefficients = anyNA(quietly(confint(fit))),
    credible = !sound(quietly(update(fit, method = "bayes")), "credible")
  )
}

found <- seeded_rows(samples(2000), judge_sample)
print_table(
  stats::aggregate(cbind(found[-1], samples = 1), found["size"], sum),
  "Samples whose fit is short of the search or at the shape 10, or whose limits are unsound"
)

# ReIns cuts the law at the largest loss, and fits the others.
if (have("ReIns")) {
  books <- list(Danish = danish_fire$loss, Norwegian = norwegian_fire$loss)
  cases <- expand.grid(k = c(50, 109, 500), book = names(books), stringsAsFactors = FALSE)
  rows <- Map(cases$book, cases$k, f = function(book, k) {
    losses <- sort(books[[book]], decreasing = TRUE)[seq_len(k + 2)]
    theirs <- ReIns::trMLE(losses)
    ours <- coef(fit_gpd(losses[-1], losses[k + 1], maximum = losses[1]))
    data.frame(
      book, k, shape = ours[[1]], theirs = theirs$gamma[k], scale = ours[[2]],
      "their scale" = theirs$sigma[k], check.names = FALSE
    )
  })
  print_table(do.call(rbind, rows), "Beside ReIns::trMLE()")
}

# How often the 95% bootstrap intervals of a portfolio and of a stress cover. The innovations are
# multivariate t, so every truth has a closed form.
source("bench/setup.R")

df <- 6
correlation <- matrix(c(1, 0.7, 0.3, 0.7, 1, 0.2, 0.3, 0.2, 1), 3)
weights <- c(2, -1, 1)
innovations <- function(days) {
  matrix(rnorm(3 * days), days) %*% chol(correlation) / sqrt(rchisq(days, df) / (df - 2))
}
shortfall <- function(level) {
  z <- qt(level, df)
  dt(z, df) / (1 - level) * (df + z^2) / (df - 1) * sqrt(1 - 2 / df)
}
covers <- function(answer, truth) answer$lower < truth & truth < answer$upper

portfolio_sample <- function(dependence, interval) {
  losses <- innovations(1200)
  variance <- rep(1, 3)
  for (day in 1:1200) {
    losses[day, ] <- losses[day, ] * sqrt(variance)
    variance <- 0.03 + 0.07 * losses[day, ]^2 + 0.9 * variance
  }
  exposure <- weights * sqrt(variance)
  parts <- exposure * drop(correlation %*% exposure)
  book <- fit_portfolio(losses[-(1:200), ], weights, dependence)
  truth <- shortfall(0.975) * parts / sqrt(sum(parts))
  if (interval == "series") {
    return(c(covers(expected_shortfall(book, 0.975), sum(truth)), NA, NA, NA))
  }
  answer <- risk_contributions(book)
  c(covers(attr(answer, "total"), sum(truth)), covers(answer, truth))
}

stress_sample <- function(days) {
  answer <- stress_losses(fit_stress(innovations(days), 1), 0.99, weights, reps = 200)
  truth <- shortfall(0.99) * correlation[1, ]
  covers(answer, c(truth, sum(weights * truth)))[c(4, 1:3)]
}

named_sample <- function(loss) {
  answer <- stress_losses(
    fit_stress(innovations(1000), 1), weights = weights, reps = 200, loss = c(V1 = loss)
  )
  truth <- loss * correlation[1, ]
  replace(covers(answer, c(truth, sum(weights * truth))), 1, NA)[c(4, 1:3)]
}

cases <- list(
  "ES 0.975, t copula" = function() portfolio_sample("t", "bootstrap"),
  "ES 0.975, joint history" = function() portfolio_sample("empirical", "bootstrap"),
  "Stress at 0.99, 1000 days" = function() stress_sample(1000),
  "Stress at 0.99, 4000 days" = function() stress_sample(4000),
  "ES 0.975, dynamic" = function() portfolio_sample("dynamic", "bootstrap"),
  "ES 0.975, t copula, by the one series" = function() portfolio_sample("t", "series"),
  "ES 0.975, dynamic, by the one series" = function() portfolio_sample("dynamic", "series"),
  "A loss of 10 standard deviations, 1000 days" = function() named_sample(10)
)
shares <- seeded_rows(length(cases), function(i) {
  rowMeans(replicate(samples(200), quietly(cases[[i]]())))
})
colnames(shares) <- c("portfolio", paste("asset", 1:3))
print_table(data.frame(answer = names(cases), round(100 * shares, 1), check.names = FALSE))

# How often the default interval covers with a trend or with censoring, beside the plain fit of the
# same size. The fits of a row share their random numbers, which steadies the differences.
source("bench/setup.R")

covers <- function(answers, truth) isTRUE(answers$lower <= truth && truth <= answers$upper)

one_sample <- function(shape, size) {
  n <- 10 * size
  count <- stats::rbinom(1, n, 0.1)
  x <- c(rgpd(count, shape = shape), -stats::runif(n - count))
  truth <- qgpd(0.99, shape = shape)
  judged <- function(fit, truth, ...) {
    shapes <- as.list(stats::setNames(confint(fit, "shape")[1, ], c("lower", "upper")))
    c(
      covers(shapes, shape), covers(value_at_risk(fit, 0.999, ...), truth),
      covers(value_at_risk(fit, 0.999, interval = "corrected", ...), truth)
    )
  }
  # A limit is drawn from the law of the excesses, raised to the power that censors this share.
  capped <- function(share) {
    limit <- qgpd(stats::runif(n)^((1 - share) / share), shape = shape, lower.tail = FALSE)
    judged(fit_gpd(pmin(x, limit), 0, censored = x > limit), truth)
  }
  data <- data.frame(year = stats::runif(n, 2000, 2020))
  growth <- function(year) 1.05^(year - 2000)
  trend <- tryCatch(
    judged(
      fit_gpd(x * growth(data$year), 0, scale = ~ year, data = data), truth * growth(2020),
      newdata = data.frame(year = 2020)
    ),
    tailrisk_error_no_maximum = function(error) rep(NA, 3)
  )
  c(judged(fit_gpd(x, 0), truth), trend, capped(0.1), capped(0.3))
}

grid <- expand.grid(shape = c(0, 0.25, 0.5), size = c(50, 200))
rows <- seeded_rows(nrow(grid), function(i) {
  found <- replicate(samples(4000), quietly(one_sample(grid$shape[i], grid$size[i])))
  share <- matrix(sprintf("%.1f", 100 * rowMeans(found, na.rm = TRUE)), 3)
  apply(share, 2, paste, collapse = ", ")
})
colnames(rows) <- c("plain", "trend", "10% censored", "30% censored")
print_table(cbind(grid[2:1], rows), "Shape, VaR 0.999, and VaR 0.999 corrected")

# Slow searches that share no code and no parametrisation with the package. Each profiles the
# likelihood over a grid of shapes, and refines every peak.

best_over <- function(f, range) {
  finite <- function(x) max(f(x), -1e300, na.rm = TRUE)
  stats::optimize(finite, range, maximum = TRUE, tol = 1e-7)$objective
}

# The height of the best peak strictly inside the grid, or -Inf.
best_peak <- function(profile, shapes) {
  heights <- vapply(shapes, profile, 0)
  peaks <- which(diff(sign(diff(heights))) < 0) + 1
  max(-Inf, vapply(peaks, function(j) best_over(profile, shapes[j + c(-1, 1)]), 0))
}

negative_shapes <- c(-0.999, -0.99, seq(-0.97, 0, 0.05))

gpd_loglik <- function(y, shape, scale) {
  if (shape == -1 && scale >= max(y)) return(-length(y) * log(scale))
  if (!(scale > 0 && shape * max(y) / scale > -1)) return(-Inf)
  depth <- if (shape == 0) sum(y) / scale else sum(log1p(shape * y / scale)) / shape
  -length(y) * log(scale) - (1 + shape) * depth
}

best_gpd <- function(y) {
  top <- max(y)
  range <- log(c(min(y) / 1e10, 10 * top))
  profile <- function(shape) {
    best_over(function(v) gpd_loglik(y, shape, max(-shape * top, 0) + exp(v)), range)
  }
  shapes <- c(negative_shapes, 0.05 * 1.25^(0:33))
  max(best_peak(profile, shapes), gpd_loglik(y, -1, top))
}

gev_loglik <- function(x, shape, location, scale) {
  z <- (x - location) / scale
  if (!(scale > 0 && all(shape * z > -1))) return(-Inf)
  t <- if (shape == 0) z else log1p(shape * z) / shape
  sum(-log(scale) - (1 + shape) * t - exp(-t))
}

# Given the end point, exp(v) beyond the data, the law is Frechet or Weibull with a known power,
# whose best scale has a closed form.
gev_profile <- function(x, shape) {
  n <- length(x)
  distance <- if (shape > 0) x - min(x) else max(x) - x
  height <- function(v) {
    logs <- log1p(distance * exp(-v))
    powers <- -logs / shape
    top <- max(powers)
    log_mean <- top + log(sum(exp(powers - top)) / n)
    -n * (log(abs(shape)) + v + log_mean + 1) - (1 + 1 / shape) * sum(logs)
  }
  nearest <- min(distance[distance > 0])
  best_over(height, c(log(nearest) - 30, log(10 * max(distance) / min(abs(shape), 1))))
}

best_gev <- function(x) {
  shapes <- c(negative_shapes, seq(0.05, 1, 0.1), 1.1^(1:22))
  best_peak(function(shape) gev_profile(x, shape), shapes)
}

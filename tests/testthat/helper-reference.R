# Slow textbook versions, written apart from the package's code, to judge it by.

reference_gpd_loglik <- function(y, shape, scale) {
  if (shape == -1) return(if (scale >= max(y)) -length(y) * log(scale) else -Inf)
  if (scale <= 0 || any(shape * y / scale <= -1)) return(-Inf)
  if (shape == 0) return(-length(y) * log(scale) - sum(y) / scale)
  -length(y) * log(scale) - (1 + 1 / shape) * sum(log1p(shape * y / scale))
}

reference_gev_loglik <- function(x, shape, location, scale) {
  z <- (x - location) / scale
  if (scale <= 0 || any(shape * z <= -1)) return(-Inf)
  t <- if (shape == 0) z else log1p(shape * z) / shape
  sum(-log(scale) - (1 + shape) * t - exp(-t))
}

# The maximum of f over a fine grid, polished between the best point's neighbours.
grid_maximum <- function(f, grid) {
  finite <- function(x) max(f(x), -1e300, na.rm = TRUE)
  values <- vapply(grid, finite, 0)
  around <- grid[pmin(pmax(which.max(values) + c(-1, 1), 1), length(grid))]
  max(values, optimize(finite, around, maximum = TRUE, tol = 1e-12)$objective)
}

reference_gpd_maximum <- function(y) {
  at_shape <- function(shape) {
    least <- max(-shape * max(y), 0)
    grid_maximum(
      function(v) reference_gpd_loglik(y, shape, least + exp(v)), log(max(y)) + seq(-40, 4, 2)
    )
  }
  grid_maximum(at_shape, c(seq(-1, 3, 0.1), 4:12))
}

# The profile deviance of a GPD fit with its rate fixed, when the scale is scale_for(shape).
reference_deviance <- function(fit, scale_for, shapes = seq(-1, 3, 0.02)) {
  loglik <- function(shape) reference_gpd_loglik(fit$excess, shape, scale_for(shape))
  2 * (fit$loglik - grid_maximum(loglik, shapes))
}

# The maximum of f by repeated simplex searches.
simplex_maximum <- function(f, start) {
  finite <- function(x) max(f(x), -1e300, na.rm = TRUE)
  for (i in 1:4) {
    best <- optim(start, finite, control = list(fnscale = -1, reltol = 1e-15, maxit = 5000))
    start <- best$par
  }
  best$value
}

cutoff <- qchisq(0.95, 1)

# The log-likelihood of censored and truncated excesses, from the textbook's survival function.
incomplete_loglik <- function(shape, scale, excess, censored = FALSE, entry = 0) {
  inside <- 1 + shape * excess / scale
  if (any(inside <= 0)) return(-1e10)
  sum(
    -log(inside) / shape - (!censored) * log(scale * inside) + log1p(shape * entry / scale) / shape
  )
}

tight_maximum <- function(loglik, start) {
  control <- list(fnscale = -1, reltol = 1e-15, maxit = 1e4)
  best <- stats::optim(start, loglik, control = control)
  stats::optim(best$par, loglik, method = "BFGS", control = control)
}

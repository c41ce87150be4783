# Judges fits with trends in raw calendar years or seconds against a search that shares no code with
# them: many starts of R's optimisers, on centred covariates and standardised losses.
source("bench/setup.R")

# p is the shape, then intercept and slope of the location (GEV only) and of the log scale.
trend_loglik <- function(p, case) {
  log_scale <- p[2] + if (case$scale) p[3] * case$t else 0
  location <- if (case$gev) p[length(p) - 1] + p[length(p)] * case$t else 0
  inside <- p[1] * (case$x - location) / exp(log_scale)
  if (p[1] <= -1 || !all(is.finite(inside)) || any(inside <= -1)) return(-1e100)
  depth <- log1p(inside) / p[1]
  max(sum(-log_scale - (1 + p[1]) * depth - if (case$gev) exp(-depth) else 0), -1e100)
}

draw_trend <- function() {
  gev <- stats::runif(1) < 0.5
  n <- sample(c(20, 30, 50, 100, 300), 1, prob = c(2, 3, 3, 2, 0.5))
  t <- if (gev) seq(-1, 1, length.out = n) else stats::runif(n, -1, 1)
  scale <- !gev || stats::runif(1) < 0.4
  truth <- c(
    stats::runif(1, -0.4, 0.9), 0, if (scale) stats::rnorm(1, 0, 0.4),
    if (gev) c(0, stats::rnorm(1, 0, sample(c(0.5, 5), 1)))
  )
  spread <- exp(if (scale) truth[3] * t else 0)
  x <- if (gev) {
    rgev(n, truth[length(truth)] * t, spread, truth[1])
  } else {
    rgpd(n, 0, spread, truth[1])
  }
  year <- 1990 + t * n / 2
  list(
    gev = gev, scale = scale, t = t, x = x, truth = truth, unit = 10^stats::runif(1, -8, 12),
    time = if (stats::runif(1) < 0.5) year else (year - 1970) * 31557600
  )
}

# The height of the regular peak uphill from a start, or -Inf if the climb ends on a bound or ridge.
climb <- function(start, case) {
  while (trend_loglik(start, case) == -1e100) start[2] <- start[2] + 0.5
  control <- list(fnscale = -1, reltol = 1e-12, maxit = 1500)
  best <- stats::optim(start, trend_loglik, case = case, control = control)
  if (best$par[1] < -0.98 || best$par[1] > 4 || best$convergence != 0) return(-Inf)
  again <- stats::optim(best$par, trend_loglik, case = case, control = control)
  if (again$value > best$value + 1e-3 || again$par[1] < -0.98) -Inf else again$value
}

judge <- function(i) {
  case <- draw_trend()
  data <- data.frame(time = case$time)
  fit <- tryCatch(
    quietly(if (case$gev) {
      fit_gev(case$unit * case$x, location = ~ time, scale = if (case$scale) ~ time, data = data)
    } else {
      fit_gpd(case$unit * case$x, 0, scale = ~ time, data = data)
    }),
    tailrisk_error_no_maximum = function(error) NULL
  )
  best <- max(vapply(c(case$truth[1], -0.5, 1), function(shape) {
    climb(replace(case$truth, 1, shape), case)
  }, 0))
  ours <- -Inf
  limits <- 0
  if (!is.null(fit)) {
    law <- predict(fit)
    density <- if (case$gev) dgev else dgpd
    location <- if (case$gev) law$location else 0
    ours <- sum(density(case$x, location / case$unit, law$scale / case$unit, law$shape, log = TRUE))
    last <- data.frame(time = max(case$time))
    limits <- quietly(return_level(fit, 50, per_year = if (!case$gev) 2, newdata = last))
  }
  c(
    id = i, gev = case$gev, short = if (best == -Inf) 0 else best - ours, no_fit = is.null(fit),
    lost_limit = anyNA(limits)
  )
}

rows <- as.data.frame(seeded_rows(samples(10000), judge))
print_table(do.call(rbind, lapply(split(rows, rows$gev), function(part) {
  data.frame(
    model = if (part$gev[1] == 1) "GEV" else "GPD", count = nrow(part),
    "over 1e-6 short" = sum(part$short > 1e-6), worst = format(max(part$short), digits = 2),
    "no fit" = sum(part$no_fit), "limit not found" = sum(part$lost_limit), check.names = FALSE
  )
})))
cat("Seeds that fell short:", utils::head(rows$id[rows$short > 1e-6], 20), "\n")
cat("Seeds that lost a limit:", utils::head(rows$id[rows$lost_limit == 1], 20), "\n")

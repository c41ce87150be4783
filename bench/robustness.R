# Judges GPD and GEV fits to awkward samples against the searches of reference-search.R, and the
# peers on every 25th sample.
source("bench/setup.R")
source("bench/reference-search.R")

# Some peers print errors that they catch.
options(try.outFile = nullfile())

kinds <- c("plain", "near zero", "rounded", "outlier", "other distribution")

other_laws <- list(
  function(n) stats::rlnorm(n, 0, stats::runif(1, 0.3, 2)), function(n) abs(stats::rt(n, 3)),
  function(n) stats::rweibull(n, stats::runif(1, 0.4, 3)), function(n) stats::rbeta(n, 2, 3),
  function(n) stats::rexp(n) * sample(c(1, 1000), n, replace = TRUE)
)

# The sample's `x` and its `origin`, which is the threshold of a GPD sample.
draw_case <- function(model) {
  n <- sample(c(10, 15, 25, 50, 100, 300, 1e3, 1e4), 1, prob = c(15, 20, 20, 20, 15, 6, 3.5, 0.5))
  kind <- sample(kinds, 1, prob = c(4, 1, 2, 1, 2))
  shape <- if (kind == "near zero") stats::runif(1, -1e-8, 1e-8) else stats::runif(1, -0.9, 2)
  x <- if (model == "gpd") rgpd(n, shape = shape) else rgev(n, shape = shape)
  if (kind == "rounded") x <- ceiling(x * 10) / 10
  if (kind == "outlier") x[1] <- max(abs(x)) * 10^stats::runif(1, 2, 9)
  if (kind == "other distribution") x <- sample(other_laws, 1)[[1]](n)
  unit <- if (stats::runif(1) < 0.25) 1 else 10^stats::runif(1, -8, 12)
  origin <- if (unit != 1 && stats::runif(1) < 0.3) unit * 10^stats::runif(1, 2, 8) else 0
  x <- origin + unit * x
  list(x = if (model == "gpd") x[x > origin] else x, origin = origin, kind = kind, unit = unit)
}

# Each returns shape and scale, or shape, location and scale.
peers <- list(
  gpd = list(
    evir = function(x, u) evir::gpd(x, u)$par.ests,
    evd = function(x, u) rev(evd::fpot(x, u, std.err = FALSE)$estimate),
    ismev = function(x, u) rev(ismev::gpd.fit(x, u, show = FALSE)$mle),
    extRemes = function(x, u) rev(extRemes::fevd(x, threshold = u, type = "GP")$results$par),
    mev = function(x, u) rev(mev::fit.gpd(x, u)$estimate)
  ),
  gev = list(
    evir = function(x, u) evir::gev(x)$par.ests[c(1, 3, 2)],
    evd = function(x, u) evd::fgev(x, std.err = FALSE)$estimate[c(3, 1, 2)],
    ismev = function(x, u) ismev::gev.fit(x, show = FALSE)$mle[c(3, 1, 2)],
    extRemes = function(x, u) extRemes::fevd(x)$results$par[c(3, 1, 2)],
    mev = function(x, u) mev::fit.gev(x)$estimate[c(3, 1, 2)]
  )
)
peers <- lapply(peers, function(fits) fits[vapply(names(fits), have, NA)])

loglik_at <- function(model, case, p) {
  if (model == "gpd") return(gpd_loglik(case$x - case$origin, p[[1]], p[[2]]))
  gev_loglik(case$x, p[[1]], p[[2]], p[[3]])
}

# A peer that stops with an error counts as a miss too.
peer_misses <- function(model, case, best) {
  vapply(peers[[model]], function(fit) {
    utils::capture.output(height <- tryCatch(
      loglik_at(model, case, suppressMessages(suppressWarnings(fit(case$x, case$origin)))),
      error = function(error) -Inf
    ))
    !isTRUE(height > best - 0.01)
  }, NA)
}

# A GEV fit's location loses digits beside a large offset, so its own log-likelihood is taken, but
# only as far as the search confirms it at that shape.
our_height <- function(model, case, fit) {
  if (is.null(fit)) return(-Inf)
  if (model == "gpd") return(loglik_at(model, case, coef(fit)))
  min(fit$loglik, gev_profile(case$x, coef(fit)[["shape"]]))
}

judge <- function(i, model) {
  case <- draw_case(model)
  fit <- tryCatch(
    quietly(if (model == "gpd") fit_gpd(case$x, case$origin) else fit_gev(case$x)),
    tailrisk_error = function(error) NULL
  )
  best <- if (model == "gpd") best_gpd(case$x - case$origin) else best_gev(case$x)
  limits <- if (!is.null(fit)) {
    quietly(c(
      confint(fit),
      unlist(if (model == "gpd") risk_measures(fit, 0.99)[3:5] else return_level(fit, 50))
    ))
  }
  raced <- i %% 25 == 0 && !is.null(fit) && fit$status != "boundary" && best > -Inf
  c(
    id = i, kind = match(case$kind, kinds), unit_one = case$unit == 1,
    short = if (best == -Inf) 0 else best - our_height(model, case, fit),
    no_fit = is.null(fit), boundary = identical(fit$status, "boundary"),
    silent_nan = any(is.nan(c(coef(fit), fit$loglik, fit$vcov, limits))) || anyNA(coef(fit)),
    lost_limit = anyNA(limits),
    if (raced) peer_misses(model, case, best) else vapply(peers[[model]], function(fit) NA, NA)
  )
}

for (model in c("gpd", "gev")) {
  # An unclassed error stops the run.
  rows <- as.data.frame(seeded_rows(samples(50000), function(i) judge(i, model)))
  print_table(title = toupper(model), do.call(rbind, lapply(split(rows, rows$kind), function(part) {
    data.frame(
      samples = kinds[part$kind[1]], count = nrow(part), "over 1e-6 short" = sum(part$short > 1e-6),
      "worst" = format(max(part$short), digits = 2), "on boundary" = sum(part$boundary),
      "no fit" = sum(part$no_fit), "silent NaN" = sum(part$silent_nan),
      "limit not found" = sum(part$lost_limit), check.names = FALSE
    )
  })))
  cat("Seeds that fell short:", utils::head(rows$id[rows$short > 1e-6], 20), "\n")
  cat("Seeds that lost a limit:", utils::head(rows$id[rows$lost_limit == 1], 20), "\n")
  raced <- rows[!is.na(rows[[ncol(rows)]]), ]
  raced$tailrisk <- raced$short > 0.01
  print_table(do.call(rbind, lapply(split(raced, !raced$unit_one), function(part) {
    misses <- colMeans(part[c("tailrisk", names(peers[[model]]))])
    data.frame(
      unit = if (part$unit_one[1] == 1) "1" else "1e-8 to 1e12", count = nrow(part),
      lapply(misses, function(share) sprintf("%.1f%%", 100 * share))
    )
  })), "Share of fits more than 0.01 under the best log-likelihood")
}

if (have("ismev")) {
  sea <- get(utils::data("fremantle", package = "ismev", envir = environment()))
  # The peers get centred years, without which some of them miss the maximum.
  centred <- data.frame(level = sea$SeaLevel, t = (sea$Year - 1945) / 50, soi = sea$SOI)
  covariates <- centred[-1]
  peers <- list(
    "evd::fgev" = function() evd::fgev(centred$level, nsloc = covariates),
    "ismev::gev.fit" = function() {
      ismev::gev.fit(centred$level, as.matrix(covariates), mul = 1:2, show = FALSE)
    },
    "extRemes::fevd" = function() extRemes::fevd(centred$level, centred, location.fun = ~ t + soi),
    "texmex::evm" = function() {
      call <- quote(evm(level, centred, family = gev, mu = ~ t + soi))
      eval(call, list(centred = centred), asNamespace("texmex"))
    }
  )
  ours <- function() fit_gev(sea$SeaLevel, location = ~ Year + SOI, data = sea)
  race("Fremantle GEV fit, two covariates", ours, peers, target = 5, data = sea$SeaLevel)
  fit <- ours()
  row <- data.frame(Year = 1990, SOI = 0)
  race(
    "Its profile interval, beside the peer's fit", function() return_level(fit, 100, newdata = row),
    peers, target = 0.1, data = sea$SeaLevel
  )
}

losses <- danish_fire$loss
race(
  "Danish posterior with 4000 draws",
  function() posterior_draws(fit_gpd(losses, 10, method = "bayes")),
  list("revdbayes::rpost_rcpp" = function() {
    prior <- revdbayes::set_prior("flat", "gp", min_xi = -1, max_xi = 3)
    revdbayes::rpost_rcpp(4000, "gp", losses, prior, thresh = 10)
  }),
  target = 15, data = losses
)

calls <- lapply(c(1e5, 1e6), function(n) {
  data <- as.data.frame(matrix(stats::rnorm(10 * n), n))
  x <- rgpd(n, scale = exp(0.1 * rowSums(data)), shape = 0.3)
  function() fit_gpd(x, 0, scale = stats::reformulate(names(data)), data = data)
})
report(
  "GPD fit with 10 covariates, 10^5 then 10^6 exceedances",
  paste(
    sprintf("%s, %.0f MB", format_seconds(seconds(calls, 3)), vapply(calls, peak_megabytes, 0)),
    collapse = "; "
  ),
  "linear"
)

gev <- fit_gev(block_maxima(danish_fire, "month"))
report(
  "Mean excess of a GEV fit with its interval, per threshold",
  format_seconds(seconds(list(function() mean_excess(gev))) / 50)
)

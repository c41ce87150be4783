# The tour of the README: the textbook's analysis of the Danish fire losses, then one path for each
# job. Prints each call with its result, and saves the plots and a report in out/demo.
library(tailrisk)
options(cli.progress_show_after = Inf)
set.seed(1)

folder <- file.path("out", "demo")
dir.create(folder, recursive = TRUE, showWarnings = FALSE)

section <- function(title, code) {
  cat("\n== ", title, " ==\n\n", sep = "")
  source(
    exprs = as.list(substitute(code))[-1], echo = TRUE, spaced = FALSE, max.deparse.length = Inf,
    width.cutoff = 80, deparseCtrl = NULL
  )
}

save_plot <- function(name, plot, width = 7, height = 4.5) {
  file <- file.path(folder, paste0(name, ".png"))
  ggplot2::ggsave(file, plot, width = width, height = height, dpi = 110)
  cat("Saved", file, "\n")
}

section("The textbook's analysis: Danish fire losses, in millions of kroner", {
  excess_plot <- autoplot(mean_excess(danish_fire))
  hill_plot <- autoplot(hill(danish_fire), what = "index", k = c(15, 300))
  stability_plot <- autoplot(stability(danish_fire), threshold = 10)
  fit <- fit_gpd(danish_fire, threshold = 10)
  fit
  tail_plot <- autoplot(fit, which = "tail")
  risk_measures(fit, level = c(0.99, 0.999))
})
# The README shows this plot, as man/figures/danish-analysis.png.
save_plot(
  "danish-analysis", patchwork::wrap_plots(excess_plot, hill_plot, stability_plot, tail_plot),
  width = 10, height = 6.5
)
save_plot("fit", autoplot(fit), width = 10, height = 7.5)
save_plot("profile-es", autoplot(profile(fit, "ES", level = 0.99)))

section("From claims to capital and a treaty's price, if the business grew by 3% a year", {
  periods <- data.frame(year = 1980:1991, exposure = 1.03^(0:11))
  history <- as_claims(danish_fire, periods, as_if = 1991)
  year <- annual_loss(fit_gpd(history, threshold = 10), counts = "negbin")
  value_at_risk(year, 0.995)
  mean(year)
  price_treaty(year, treaty(attachment = 50, limit = 150, reinstatements = 1))
})
save_plot("year", autoplot(year))

section("Block maxima and return levels: daily losses of the S&P 500, in percent", {
  losses <- as_losses(sp500, from = "prices", percent = TRUE)
  gev <- fit_gev(block_maxima(losses, by = "year"))
  return_level(gev, period = c(10, 50), interval = "corrected")
})
save_plot("maxima", autoplot(gev), width = 10, height = 7.5)

section("Tomorrow's VaR and its backtest", {
  today <- fit_conditional(tail(losses, 1000), filter = "recommended")
  risk_measures(today, level = 0.99)
  result <- backtest(tail(losses, 4000), c("conditional_evt", "normal"), level = 0.99,
                     filter = "recommended")
  summary(result)[c("method", "expected", "violations", "p_binomial")]
})
save_plot("backtest", autoplot(result), width = 10, height = 6)

section("A portfolio of BMW and Siemens: contributions and a stress", {
  pair <- as_losses(tail(bmw_siemens, 1000), from = "returns", type = "simple")
  book <- fit_portfolio(pair, weights = c(bmw = 600000, siemens = 400000),
                        dependence = "dynamic", filter = "recommended")
  risk_contributions(book, level = 0.975)
  stress_losses(book, loss = c(bmw = 0.1))
})

section("The report", {
  tail_report(fit, "out/demo/danish.html", unit = "million kroner")
})
cat("Saved", file.path(folder, "danish.html"), "\n")

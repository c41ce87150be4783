# Prints the analysis of the Danish fire losses and saves its plots.
library(tailrisk)

folder <- file.path("out", "demo")
dir.create(folder, recursive = TRUE, showWarnings = FALSE)

show <- function(code) {
  cat("\n>", deparse(substitute(code)), "\n")
  print(code)
}

save_plot <- function(name, plot, width = 7, height = 4.5) {
  file <- file.path(folder, paste0(name, ".png"))
  ggplot2::ggsave(file, plot, width = width, height = height, dpi = 110)
  cat("Saved", file, "\n")
}

fit <- fit_gpd(danish_fire, threshold = 10)
cat("Danish fire losses, 1980 to 1990, in millions of kroner\n")
show(summary(fit))
show(risk_measures(fit, level = c(0.99, 0.999)))
show(return_level(fit, period = c(10, 50)))
show(layer_loss(fit, attachment = 50, limit = 150, per = "year"))

cat("\nThe coming year, with 230 claims\n")
year <- annual_loss(fit, per_year = 230, counts = "negbin")
show(year)
show(risk_measures(year, level = 0.995))
show(price_treaty(year, treaty(50, 150, reinstatements = 1)))

cat("\n")
save_plot("mean-excess", autoplot(mean_excess(danish_fire), fit = fit))
save_plot("stability", autoplot(stability(danish_fire), threshold = 10))
save_plot("fit", autoplot(fit), width = 10, height = 7.5)
save_plot("profile-es", autoplot(profile(fit, "ES", level = 0.99)))
save_plot("year", autoplot(year))

losses <- danish_fire$loss
race(
  "Danish GPD fit with standard errors", function() fit_gpd(losses, threshold = 10),
  list(
    "evir::gpd" = function() evir::gpd(losses, 10), "evd::fpot" = function() evd::fpot(losses, 10)
  ),
  target = 20, data = losses
)

fit <- fit_gpd(losses, threshold = 10)
drawn <- if (have("evir")) evir::tailplot(evir::gpd(losses, 10))
race(
  "Profile intervals, VaR and ES at 0.99", function() risk_measures(fit, 0.99),
  list("evir::gpd.q + gpd.sfall" = function() {
    evir::gpd.q(drawn, 0.99)
    evir::gpd.sfall(drawn, 0.99)
  }),
  target = 100, data = losses
)

many <- rgpd(1e7, shape = 0.25)
threshold <- qgpd(0.9, shape = 0.25)
report(
  "GPD fit on 10^7 losses (76 MB): extra memory",
  sprintf("%.0f MB", peak_megabytes(function() fit_gpd(many, threshold))), "under 38 MB"
)
race(
  "GPD fit, 10^7 losses, 10^6 exceedances", function() fit_gpd(many, threshold),
  list("evir::gpd" = function() evir::gpd(many, threshold)),
  target = 20, data = many
)

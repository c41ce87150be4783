losses <- as.matrix(as_losses(bmw_siemens, from = "returns", percent = TRUE)[-1])
thresholds <- c(2, 1.5)
peer_models <- c(gumbel = "log", galambos = "neglog", husler_reiss = "hr")
for (family in names(peer_models)) {
  race(
    sprintf("BMW-Siemens joint tail with standard errors, %s", family),
    function() fit_joint_tail(losses, thresholds, family = family),
    list("evd::fbvpot" = function() evd::fbvpot(losses, thresholds, peer_models[[family]])),
    target = 10, data = losses
  )
}

fit <- fit_joint_tail(losses, thresholds)
report(
  "Joint probability with its profile interval",
  format_seconds(seconds(list(function() joint_probability(fit, 5))))
)

book <- qgpd(rcopula(2500, 1.5, dim = 20), shape = 0.2)
report(
  "Pairwise fit, 20 series of 2,500 losses",
  format_seconds(seconds(list(function() fit_joint_tail(book))))
)

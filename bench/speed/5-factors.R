# A tenth of the claims exceed. Scale and frequency both follow the formula.
by_line <- function(claims, levels, formula) {
  data <- data.frame(line = sprintf("line %03d", sample(levels, claims, TRUE)))
  x <- data.frame(
    date = as.Date("2000-01-01") + sample(0:7304, claims, TRUE), loss = rgpd(claims, shape = 0.25)
  )
  fitting <- function() fit_gpd(x, scale = formula, frequency = formula, data = data)
  fit <- fitting()
  row <- data.frame(line = "line 002", year = 2019)
  asking <- function() value_at_risk(fit, 0.999, newdata = row)
  time <- format_seconds(seconds(list(fitting, asking), 3))
  sprintf("%s, %.0f MB and %s", time[1], peak_megabytes(fitting), time[2])
}
for (formula in c(~ line, ~ line + year)) {
  for (power in 5:6) {
    figures <- vapply(c(10, 50, 150), by_line, "", claims = 10^power, formula = formula)
    report(
      sprintf("Fit and VaR for `%s`, 10^%d claims in 10, 50, 150 lines", deparse(formula), power),
      paste(figures, collapse = "; "), "not levels times rows"
    )
  }
}

# The tables and figures of a report, rounded for reading.

risk_html <- function(risk, conf) {
  list(
    estimate_html(list(Measure = measure_label(risk)), risk, conf),
    html_list(setdiff(risk[["note"]], ""), "note")
  )
}

# `first` is a named list with the column that labels the rows.
estimate_html <- function(first, table, conf) {
  cells <- list(format_amount(table$estimate), format_range(table))
  names(cells) <- c("Estimate", paste(format_level(conf), "interval"))
  html_table(c(first, cells))
}

format_range <- function(table) {
  text <- paste(format_amount(table$lower), "to", format_amount(table$upper))
  ifelse(is.na(table$lower), "", text)
}

# Three significant digits, trailing zeros too.
format_amount <- function(x) {
  vapply(signif(x, 3), function(amount) {
    if (is.na(amount)) return("not available")
    if (is.infinite(amount)) return(if (amount > 0) "infinity" else "minus infinity")
    decimals <- if (amount == 0) 0 else min(max(2 - floor(log10(abs(amount))), 0), 20)
    format(amount, nsmall = decimals, big.mark = ",", scientific = 10)
  }, "")
}

format_p <- function(p) ifelse(is.na(p), "", ifelse(p < 0.001, "under 0.001", sprintf("%.3f", p)))

# The tables and figures of a report, rounded and worded for reading.

# The rows of a table of answers with their `label` and `horizon`, or NULL if there is no table.
figure_rows <- function(label, horizon, table) {
  if (NROW(table) == 0) return(NULL)
  data.frame(
    label = unname(label), horizon = horizon, estimate = table$estimate, lower = table$lower,
    upper = table$upper
  )
}

risk_rows <- function(risk, horizon) figure_rows(measure_label(risk), horizon, risk)

figure_html <- function(rows, analysis) {
  if (is.null(rows)) return(NULL)
  html_table(class = "figures", c(
    list(Figure = rows$label, Horizon = rows$horizon), estimate_columns(rows, analysis$conf)
  ))
}

estimate_columns <- function(table, conf, name = "Estimate") {
  cells <- list(format_amount(table$estimate), format_range(table))
  stats::setNames(cells, c(name, paste(format_level(conf), "interval")))
}

# `lead` opens a range that has both ends.
format_range <- function(table, lead = "") {
  lower <- format_amount(table$lower)
  upper <- format_amount(table$upper)
  text <- paste0(lead, lower, " to ", upper)
  open <- table$upper %in% Inf
  text[open] <- paste(lower[open], "or more")
  below <- table$lower %in% -Inf
  text[below] <- ifelse(open[below], "any amount", paste(upper[below], "or less"))
  replace(text, is.na(table$lower) | is.na(table$upper) | table$lower == Inf, "")
}

# Three significant digits, trailing zeros too.
format_amount <- function(x) {
  vapply(signif(x, 3), function(amount) {
    if (is.na(amount)) return("not available")
    if (is.infinite(amount)) return("no finite value")
    decimals <- if (amount == 0) 0 else min(max(2 - floor(log10(abs(amount))), 0), 20)
    format(amount, nsmall = decimals, big.mark = ",", scientific = 10)
  }, "")
}

format_p <- function(p) ifelse(is.na(p), "", ifelse(p < 0.001, "under 0.001", sprintf("%.3f", p)))

# Our messages as one text for a reader who does not use R: without advice on calls, and with long
# numbers grouped. NULL if nothing is left.
plain_words <- function(messages) {
  sentences <- unlist(strsplit(as.character(messages), "(?<=[.]) (?=[A-Z`])", perl = TRUE))
  advice <- grepl("`[^`]*[(=][^`]*`", sentences)
  text <- paste(unique(sentences[!advice & !is.na(sentences) & nzchar(sentences)]), collapse = " ")
  text <- gsub("`x`", "the series", gsub("(^|[.] )`x`", "\\1The series", text), fixed = TRUE)
  text <- gsub("`", "", gsub("`level` = ", "The level ", text, fixed = TRUE), fixed = TRUE)
  long <- gregexpr("(?<![0-9.])[0-9]{5,}", text, perl = TRUE)
  regmatches(text, long) <- lapply(regmatches(text, long), prettyNum, big.mark = ",")
  if (nzchar(text)) text
}

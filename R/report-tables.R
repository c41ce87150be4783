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

# The rows that are not among those `shown` already.
rows_beside <- function(rows, shown) {
  rows[!paste(rows$label, rows$horizon) %in% paste(shown$label, shown$horizon), ]
}

figure_html <- function(rows, conf) {
  if (NROW(rows) == 0) return(NULL)
  html_table(class = "figures", c(
    list(Figure = rows$label, Horizon = rows$horizon), estimate_columns(rows, conf)
  ))
}

# Without the column of intervals if that is empty. `table` may have the `text` of its estimates.
estimate_columns <- function(table, conf, name = "Estimate") {
  cells <- list(table[["text"]] %||% format_amount(table$estimate), format_range(table))
  filled_columns(stats::setNames(cells, c(name, paste(format_level(conf), "interval"))))
}

filled_columns <- function(columns) Filter(function(column) any(nzchar(column)), columns)

format_range <- function(table) {
  lower <- format_amount(table$lower)
  upper <- format_amount(table$upper)
  text <- paste(lower, "to", upper)
  open <- table$upper %in% Inf
  text[open] <- paste(lower[open], "or more")
  below <- table$lower %in% -Inf
  text[below] <- ifelse(open[below], "any amount", paste(upper[below], "or less"))
  replace(text, is.na(table$lower) | is.na(table$upper) | table$lower == table$upper, "")
}

# Three significant digits, trailing zeros too; or rounded to so many `decimals`.
format_amount <- function(x, decimals = NULL) {
  vapply(if (is.null(decimals)) signif(x, 3) else round(x, decimals), function(amount) {
    if (is.na(amount)) return("not available")
    if (is.infinite(amount)) return("no finite value")
    zeros <- min(max(decimals %||% decimal_place(amount, 3), 0), 20)
    format(amount, nsmall = zeros, big.mark = ",", scientific = 10)
  }, "")
}

# The decimal place of this significant digit.
decimal_place <- function(x, digit) if (x == 0) 0 else digit - 1 - floor(log10(abs(x)))

# Amounts that a reader will add or subtract, to one decimal place: the third digit of the smallest,
# but no further than the fourth of the largest.
format_together <- function(x) {
  sizes <- abs(x[is.finite(x) & x != 0])
  if (length(sizes) == 0) return(format_amount(x))
  format_amount(x, min(decimal_place(min(sizes), 3), decimal_place(max(sizes), 4)))
}

# The same for all the columns of a table. What is missing stays empty.
columns_together <- function(columns) {
  values <- unlist(columns, use.names = FALSE)
  text <- replace(format_together(values), is.na(values), "")
  stats::setNames(split(text, rep(seq_along(columns), lengths(columns))), names(columns))
}

# Each estimate with its interval under it.
format_with_range <- function(rows) {
  range <- format_range(rows)
  paste0(format_amount(rows$estimate), ifelse(nzchar(range), sprintf("\n(%s)", range), ""))
}

format_share <- function(x) ifelse(is.na(x), "", sprintf("%.0f%%", 100 * x + 0))

format_p <- function(p) ifelse(is.na(p), "", ifelse(p < 0.001, "under 0.001", sprintf("%.3f", p)))

split_sentences <- function(text) {
  unlist(strsplit(as.character(text), "(?<=[.]) (?=[A-Z`])", perl = TRUE))
}

# Our messages as one text for a reader who does not use R: without advice on calls, and with long
# numbers grouped. NULL if nothing is left.
plain_words <- function(messages) {
  sentences <- split_sentences(messages)
  advice <- grepl("`[^`]*[(=][^`]*`", sentences)
  text <- paste(unique(sentences[!advice & !is.na(sentences) & nzchar(sentences)]), collapse = " ")
  text <- gsub("`x`", "the series", gsub("(^|[.] )`x`", "\\1The series", text), fixed = TRUE)
  text <- gsub("`", "", gsub("`level` = ", "The level ", text, fixed = TRUE), fixed = TRUE)
  long <- gregexpr("(?<![[:alnum:]._\"])[0-9]{5,}", text, perl = TRUE)
  regmatches(text, long) <- lapply(regmatches(text, long), prettyNum, big.mark = ",")
  if (nzchar(text)) text
}

upper_first <- function(text) paste0(chartr("a-z", "A-Z", substr(text, 1, 1)), substring(text, 2))

# Up to ten names, for a sentence.
list_words <- function(names) {
  toString(c(utils::head(names, 10), if (length(names) > 10) paste(length(names) - 10, "more")))
}

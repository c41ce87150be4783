# What a reader of the report should not trust, ranked by how far it moves a figure that they sign.

# A figure that a caution can move: its name in `words`, and a row with its `estimate` and limits.
# Without a row it stands for many, and only its relative change is shown. The headline also has
# `all` the rows of the script's figures(), and its `place` among them.
new_figure <- function(words, row = NULL, all = row, place = 1) {
  if (is.null(row)) return(list(words = words, estimate = 1, relative = TRUE))
  limits <- as.list(plain_frame(row)[c("estimate", "lower", "upper")])
  c(list(words = words, all = all, place = place), limits)
}

# That of one of the figure_rows().
row_figure <- function(rows, place = 1) {
  rows$label <- paste(rows$label, "for", lower_case(rows$horizon))
  new_figure(rows$label[place], rows[place, ], rows, place)
}

# A caution has a `finding`, which may be NULL. If the `figure` takes the values `moved` under some
# `condition`, it also has that `effect` in words, and its `size` as a share of the figure. A matrix
# has a row for each of the script's figures().
caution <- function(finding, condition = NULL, moved = NULL, figure = NULL) {
  all <- if (is.matrix(moved)) moved
  if (!is.null(all)) moved <- all[figure$place, ]
  moved <- moved[!is.na(moved)]
  measured <- length(moved) > 0 && isTRUE(is.finite(figure$estimate) && figure$estimate != 0)
  text <- c(finding, if (measured) paste0(condition, ", ", figure$words))
  if (length(text) == 0) return(NULL)
  text <- paste(text, collapse = " ")
  row <- data.frame(text, void = FALSE, effect = "", size = NA_real_, rest = "")
  if (!measured) return(row)
  row$effect <- describe_effect(unique(range(moved)), figure)
  row$size <- max(abs(moved / figure$estimate - 1))
  replace(row, "rest", describe_most_moved(all, figure$all, row$size))
}

# Another figure of the first page, if it moves by a tenth, and half as far again as the headline.
describe_most_moved <- function(moved, rows, size) {
  if (NROW(moved) < 2) return("")
  change <- (moved - rows$estimate) / abs(rows$estimate)
  most <- which.max(abs(change))
  if (!isTRUE(abs(change[most]) > max(0.1, 1.5 * size))) return("")
  words <- if (is.finite(change[most])) format_change(change[most]) else "no finite value"
  sprintf("Most affected: %s (%s).", rows$label[row(change)[most]], words)
}

format_change <- function(change) {
  percent <- format(round(100 * abs(change)), big.mark = ",", trim = TRUE, scientific = FALSE)
  paste0(ifelse(abs(change) < 0.005, "", ifelse(change < 0, "\u2212", "+")), percent, "%")
}

# A caution for each finding, without a size.
unmeasured <- function(findings) do.call(rbind, lapply(findings, caution))

# Findings that leave a figure without a value or a meaning.
voiding <- function(findings) if (length(findings) > 0) replace(unmeasured(findings), "void", TRUE)

describe_effect <- function(ends, figure) {
  changes <- format_change((ends - figure$estimate) / abs(figure$estimate))
  span <- function(words) paste(unique(words), collapse = " to ")
  if (isTRUE(figure$relative)) return(sprintf("would change by %s.", span(changes)))
  if (ends[1] == Inf) return("would have no finite value.")
  if (ends[length(ends)] == Inf) {
    return(sprintf("would be %s (%s) or any higher amount.", format_amount(ends[1]), changes[1]))
  }
  sprintf("would be %s (%s).", span(format_amount(ends)), span(changes))
}

# If there are too few for the first page, cautions that hold for any analysis make up the number.
rank_cautions <- function(cautions) {
  cautions <- cautions[!duplicated(cautions$text), ]
  general <- unmeasured(utils::head(general_cautions, max(front_cautions - NROW(cautions), 0)))
  all <- rbind(cautions, general)
  all[order(!all$void, -all$size), ]
}

front_cautions <- 3

general_cautions <- c(
  "All figures assume that the future is like the past, in the business and in the market.",
  "No interval or test allows for a loss of a kind that the data have never seen."
)

cautions_html <- function(cautions, name = "ol", ...) {
  if (nrow(cautions) == 0) return(NULL)
  html_tag(name, ..., lapply(seq_len(nrow(cautions)), function(i) {
    one <- cautions[i, ]
    html_tag("li", one$text, if (nzchar(one$effect)) html_tag("strong", one$effect), one$rest)
  }))
}

# The caution that an interval stands for. `finding` says what the figure rests on.
sampling_caution <- function(finding, figure, conf) {
  condition <- sprintf("At the ends of its %s interval", format_level(conf))
  caution(finding, condition, c(figure$lower, figure$upper), figure)
}

# Adds figures(fit, case) to the script. It gives the figures of the first page for any fit, and for
# the covariates `case`, whose default is the call `covariates`.
define_figures <- function(script, body, covariates = NULL) {
  like <- function(fit, case) NULL
  formals(like)["case"] <- list(covariates)
  run_step(script, "figures", function_code(like, body))
}

# A call that gives the estimates of a question.
estimates_call <- function(name, ...) bquote(.(call_of(name, ..., interval = "none"))$estimate)

# The script's figures() for the fit that the call `fit` makes, as a column; or NULL.
what_if <- function(script, name, fit, ...) {
  cbind(run_step(script, paste0("if_", name), call_of("figures", fit, ...))$value)
}

# A column for each of the `values`, which `fit` and the other calls know as `value`.
what_if_each <- function(script, name, values, fit, ...) {
  if (length(values) == 0) return(NULL)
  each <- function_code(function(value) NULL, call_of("figures", fit, ...))
  rbind(run_step(script, paste0("if_", name), call("sapply", values, each))$value)
}

# What a reader of the report should not trust, ranked by how far it moves a figure that they sign.

# A figure that a caution can move: its name in `words`, and a row with its `estimate` and limits.
# Without a row it stands for many, and only its relative change is shown.
new_figure <- function(words, row = NULL) {
  if (is.null(row)) return(list(words = words, estimate = 1, relative = TRUE))
  c(list(words = words), as.list(plain_frame(row)[c("estimate", "lower", "upper")]))
}

# That of one of the figure_rows().
row_figure <- function(row) new_figure(paste(row$label, "for", lower_case(row$horizon)), row)

# A caution has a `finding`, which may be NULL. If the `figure` takes the values `moved` under some
# `condition`, it also has that `effect` in words, and its `size` as a share of the figure.
caution <- function(finding, condition = NULL, moved = NULL, figure = NULL) {
  moved <- moved[!is.na(moved)]
  measured <- length(moved) > 0 && isTRUE(is.finite(figure$estimate) && figure$estimate != 0)
  text <- c(finding, if (measured) paste0(condition, ", ", figure$words))
  if (length(text) == 0) return(NULL)
  data.frame(
    text = paste(text, collapse = " "), void = FALSE,
    effect = if (measured) describe_effect(unique(range(moved)), figure) else "",
    size = if (measured) max(abs(moved / figure$estimate - 1)) else NA_real_
  )
}

# A caution for each finding, without a size.
unmeasured <- function(findings) do.call(rbind, lapply(findings, caution))

# Findings that leave a figure without a value or a meaning.
voiding <- function(findings) if (length(findings) > 0) replace(unmeasured(findings), "void", TRUE)

describe_effect <- function(ends, figure) {
  change <- 100 * (ends - figure$estimate) / abs(figure$estimate)
  changes <- ifelse(abs(change) < 0.5, "0%", paste0(
    ifelse(change < 0, "\u2212", "+"), format(round(abs(change)), big.mark = ",", trim = TRUE), "%"
  ))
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
  html_tag(name, ..., unname(Map(cautions$text, cautions$effect, f = function(text, effect) {
    html_tag("li", text, if (nzchar(effect)) html_tag("strong", effect))
  })))
}

# The caution that an interval stands for. `finding` says what the figure rests on.
sampling_caution <- function(finding, figure, conf) {
  condition <- sprintf("At the ends of its %s interval", format_level(conf))
  caution(finding, condition, c(figure$lower, figure$upper), figure)
}

# Adds headline(fit, case) to the script. It gives the headline figure for any fit, and for the
# covariates `case`, whose default is the call `covariates`.
define_headline <- function(script, body, covariates = NULL) {
  like <- function(fit, case) NULL
  formals(like)["case"] <- list(covariates)
  run_step(script, "headline", function_code(like, body))
}

# A call that gives the estimates of a question.
estimates_call <- function(name, ...) bquote(.(call_of(name, ..., interval = "none"))$estimate)

# The value of the script's headline() for the fit that the call `fit` makes, or NULL.
what_if <- function(script, name, fit, ...) {
  run_step(script, paste0("if_", name), call_of("headline", fit, ...))$value
}

# The same for each of the `values`, which `fit` and the other calls know as `value`.
what_if_each <- function(script, name, values, fit, ...) {
  each <- function_code(function(value) NULL, call_of("headline", fit, ...))
  run_step(script, paste0("if_", name), call("sapply", values, each))$value
}

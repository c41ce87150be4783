# The tables of help("tailrisk-models"), from the declarations. roxygen2 runs this file.
subject_words <- c(
  loss = "one loss", maximum = "a block's maximum", total = "a year's total",
  next_day = "the next day", portfolio = "a portfolio's next day", joint = "several series"
)

models_help <- function() {
  shown <- Filter(function(model) model$exported, declared_models())
  shown <- shown[order(match(vapply(shown, `[[`, "", "subject"), names(subject_words)))]
  table <- function(...) {
    cells <- lapply(list(...), function(cell) vapply(shown, cell, ""))
    cells <- c(list(model = sprintf("[%s()]", vapply(shown, `[[`, "", "fitter_name"))), cells)
    rows <- Map(c, names(cells), "---", cells)
    c("", paste("|", do.call(paste, c(unname(rows), sep = " | ")), "|"), "")
  }
  has <- function(use) function(model) if (use %in% model$can) "yes" else "no"
  code <- function(words, form) if (length(words) > 0) toString(sprintf(form, words)) else "none"
  rest <- c(
    setdiff(main_questions, c(loss_questions, period_questions, fit_uses)), "profile", "gof_test",
    "anova", "posterior_draws", "stability", "shape_prior"
  )
  c(
    "@section Questions:",
    "VaR stands for [risk_measures()], [tail_probability()], [layer_loss()], [mean_excess()] and",
    "[quantile()]; return levels for [return_level()] and [return_period()].",
    table(
      about = function(model) subject_words[[model$subject]], VaR = has("risk_measures"),
      "return levels" = has("return_level"),
      also = function(model) code(intersect(rest, model$can), "`%s()`")
    ),
    "@section Horizons and further uses:",
    "A `horizon` of several periods is reached by `sqrt`, the square-root-of-time rule; by `tail`,",
    "the rule for heavy tails; by simulated `paths`; or as the exact `total` of several years. The",
    "first method listed is the default; see [risk_measures()]. A severity is a model that",
    "[annual_loss()] and [price_treaty()] take. [tail_report()] takes every fitted model.",
    table(
      horizon = function(model) code(model$horizons, "%s"), severity = has("annual_loss"),
      "method of [backtest()]" = function(model) code(names(model$methods), "`\"%s\"`")
    )
  )
}

models_help()

# Any answer of a fit, across thresholds.

# The `losses` that a threshold may lie among, the fit's `own` threshold, and `refit(threshold)`.
refitter <- function(x, na.rm, censored) {
  if (!is_fit(x)) {
    losses <- with_marks(as_record(x, na.rm), NROW(x), censored)$value
    refit <- function(threshold) fit_gpd(x, threshold, na.rm = na.rm, censored = censored)
    return(list(losses = losses, refit = refit))
  }
  fit <- check_can(x, "stability", "x")
  if (!is.null(censored)) stop_argument("censored", "NULL for a fit, which has its own", censored)
  if (check_flag(na.rm)) warn_unused("na.rm", "a fit has no missing losses")
  tail <- model_of(fit)$pieces(fit)$tail
  if (length(tail$threshold) > 1) {
    stop_tailrisk(
      "threshold", "This fit has a threshold for each loss, so there is no one threshold to move.",
      "Bring the losses to one level of prices with `as_claims()`, and fit with one threshold."
    )
  }
  list(
    losses = tail$series$value[tail[["peaks"]] %||% TRUE], own = tail$threshold,
    refit = function(threshold) stats::update(fit, threshold = threshold)
  )
}

# What stability() asks of a fit without a `question`.
standard_question <- function(what, level, options, rate) {
  if ("scale" %in% what) {
    stop_argument("what", "any of \"shape\", \"VaR\" and \"ES\" for a fit", "scale")
  }
  function(fit) {
    interval <- if (options$interval != "wald" || "wald" %in% fit_intervals(fit)) options$interval
    tables <- lapply(what, function(quantity) {
      if (quantity == "shape") return(shape_table(fit, options$conf, interval))
      asked <- list(fit, level, conf = options$conf, interval = interval)
      if (is_fixed_rate(rate)) asked$rate <- "fixed"
      do.call(if (quantity == "VaR") value_at_risk else expected_shortfall, asked, quote = TRUE)
    })
    answers <- lapply(tables, function(table) plain_frame(table)[c("estimate", "lower", "upper")])
    new_table(
      c(list(quantity = what), stacked_columns(answers)), NULL,
      notes = unique(unlist(lapply(tables, attr, "notes"))), level = level
    )
  }
}

shape_table <- function(fit, conf, interval) {
  if (is.null(tail_shape(fit))) {
    stop_tailrisk("argument", "The shape of this fit has a formula.", "Give a `question`.")
  }
  asked <- questions("coefficient", match("shape", names(coef(fit))) - 1)
  interval <- choose_interval(interval, fit_intervals(fit))
  note <- describe_interval(list(interval = interval, conf = conf))
  answer_table(NULL, structure(ask(fit, asked, conf, interval), note = note), NULL)
}

answers_across <- function(fitter, k, thresholds, question) {
  descending <- core_descending(fitter$losses)
  reach <- 2 * count_above(descending, fitter$own %||% Inf)
  chosen <- sweep_thresholds(descending, k, thresholds, 1000, 20, reach)
  if (is.null(c(k, thresholds))) chosen <- sort(union(chosen, fitter$own))
  found <- answer_each(chosen, fitter$refit, question)
  tables <- lapply(found, `[[`, "value")
  answered <- Filter(Negate(is.null), tables)
  keys <- key_columns(answered)
  blank <- answered[[1L]][if (length(keys) > 0) TRUE else 1L, , drop = FALSE]
  for (name in setdiff(names(blank), keys)) is.na(blank[[name]]) <- TRUE
  tables <- lapply(tables, function(table) plain_frame(table %||% blank))
  place <- rep(seq_along(chosen), vapply(tables, nrow, 0L))
  columns <- as.list(do.call(rbind, with_error_columns(tables)))
  apart <- function(names) sub("^(threshold|k)$", "answer_\\1", names)
  names(columns) <- apart(names(columns))
  said <- vapply(found, `[[`, "", "note")[place]
  shared <- function(name) Reduce(intersect, lapply(answered, attr, name))
  moved <- if (length(place) == length(chosen)) describe_movement(columns[["estimate"]])
  new_table(
    c(list(threshold = chosen[place], k = count_above(descending, chosen)[place]), columns),
    "tailrisk_stability",
    paste(c(shared("title"), "Estimates")[1], "across thresholds"), c(shared("notes"), moved),
    tallies = moved, row_notes = notes_on_rows(which(nzchar(said)), said[nzchar(said)]),
    keys = apart(keys), subject = shared("title")[1], level = attr(answered[[1L]], "level"),
    band = "Pointwise band", own = fitter$own
  )
}

# As attempt(), for each threshold. If none has an answer, the first one's error is the result.
answer_each <- function(thresholds, refit, question) {
  state <- begun_random_state()
  answer <- function(threshold) {
    set_random_state(state)
    # One wording for all thresholds makes one note of them.
    question(withCallingHandlers(refit(threshold), tailrisk_warning_few = function(warning) {
      warn_tailrisk("rough", sprintf("The fit has under %s exceedances.", few_exceedances))
      invokeRestart("muffleWarning")
    }))
  }
  progress <- progress_bar("Thresholds")
  found <- lapply(seq_along(thresholds), function(i) {
    progress((i - 1) / length(thresholds))
    attempt(list(answer(thresholds[i])))
  })
  failed <- vapply(found, function(one) is.null(one$value) || identical(one$value, list(NA)), NA)
  if (all(failed)) answer_frame(answer(thresholds[1]))
  found[failed] <- lapply(found[failed], `[`, "note")
  found[!failed] <- lapply(found[!failed], function(one) {
    list(value = answer_frame(one$value[[1L]]), note = one$note)
  })
  columns <- lapply(found[!failed], function(one) setdiff(names(one$value), "mc_error"))
  if (length(unique(columns)) != 1) {
    stop_tailrisk("argument", "`question` must return the same columns at every threshold.")
  }
  found
}

answer_frame <- function(answer) {
  if (is.data.frame(answer) && all(dim(answer) > 0)) return(answer)
  if (!is.numeric(answer) || length(answer) == 0 || length(dim(answer)) > 2) {
    stop_tailrisk(
      "argument",
      sprintf("`question` must return a data frame or numbers, not %s.", describe(answer)),
      "End it with a question, as in `function(fit) value_at_risk(annual_loss(fit), 0.995)`."
    )
  }
  values <- if (is.matrix(answer)) as.data.frame(answer) else list(estimate = as.vector(answer))
  labels <- rownames(as.matrix(answer)) %||% if (NROW(answer) > 1) seq_len(NROW(answer))
  as_frame(c(if (!is.null(labels)) list(quantity = labels), values), NROW(answer))
}

# The leading columns that are the same in all the tables, and so say what each row is about.
key_columns <- function(tables) {
  names <- names(tables[[1L]])
  same <- vapply(names, function(name) length(unique(lapply(tables, `[[`, name))) == 1, NA)
  last <- min(match("estimate", names), match("lower", names) - 1, length(names), na.rm = TRUE)
  names[cumsum(!same) == 0 & seq_along(names) < last]
}

describe_movement <- function(estimate) {
  if (!is.numeric(estimate) || sum(is.finite(estimate)) < 2) return(NULL)
  infinite <- sum(is.infinite(estimate))
  paste0(
    "The estimate runs from ", format_span(range(estimate[is.finite(estimate)])),
    if (infinite > 0) paste(", and is infinite at", count_of(infinite, "threshold")), "."
  )
}

# Evenly spaced rows would mix up the figures of an answer, so all of its rows are shown.
#' @export
print.tailrisk_stability <- function(x, digits = 4, n = NULL, ...) {
  print.tailrisk_table(x, digits, n %||% if (is.null(attr(x, "keys"))) 40 else Inf)
}

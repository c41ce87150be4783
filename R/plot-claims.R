# The plots of a spliced law and of a year's total.

#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_splice <- function(object, which = NULL, level = NULL, conf = 0.95, ...) {
  object <- check_plot(object, conf, ...)
  threshold <- object$tail$threshold
  fit_panels(list(
    distribution = function() distribution_panel(object),
    tail = function() tail_panel(object, level, conf, ...) + mark_line(xintercept = threshold),
    qq = function() qq_panel(object, conf),
    series = function() series_panel(object$series, threshold)
  ), object, which, list(tail = c(changed_arguments("level"), ...names())), conf)
}

distribution_panel <- function(fit) {
  observed <- ranked_losses(fit)
  points <- data.frame(x = observed$loss, y = 1 - observed$p)
  logarithmic <- min(points$x) > 0
  ends <- range(points$x)
  grid <- if (logarithmic) {
    exp(seq(log(ends[1]), log(ends[2]), length.out = 300))
  } else {
    seq(ends[1], ends[2], length.out = 300)
  }
  new_plot(
    points, "Distribution of losses", "Loss", "Share at or below",
    "Observed (points) and fitted (line)",
    x = .data$x, y = .data$y
  ) +
    data_points() +
    model_line(data = data.frame(x = grid, y = 1 - model_survival(fit, grid))) +
    mark_line(xintercept = fit$tail$threshold) +
    if (logarithmic) log_x()
}

#' @rdname annual_loss
#' @param level The highest level that the plot shows; 0.999 by default.
#' @param conf The confidence level of the plot's bands; 0.95 by default. If several lines need
#'   simulation, the bands are Wald intervals by default, because each profile-likelihood limit
#'   would need further simulations.
#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_annual <- function(object, level = 0.999, conf = 0.95, ...) {
  object <- check_plot(object, conf, ...)
  bottom <- 1 - check_level(level)
  total <- total_curve(object, bottom, conf, ...)
  curves <- rbind(total, largest_curve(object, max(total$loss), conf, ...))
  layers <- cover_layers(object$treaty)
  curves$curve <- factor(curves$curve, unique(curves$curve))
  chances <- c("estimate", "lower", "upper")
  curves[chances] <- lapply(curves[chances], pmax, bottom / 100)
  bands <- curves[!is.na(curves$lower) & !is.na(curves$upper), ]
  new_plot(
    curves, sub("largest claim", "total", fit_heading(object)[1], fixed = TRUE),
    "Amount", "Chance of more in a year",
    paste(c(
      if (length(layers) == 1) describe_treaty(layers[[1]]),
      if (length(layers) > 1) sprintf("%s treaties", length(layers)),
      if (nrow(bands) > 0) paste(format_level(conf), "pointwise bands")
    ), collapse = "; "),
    x = .data$loss, y = .data$estimate, colour = .data$curve, fill = .data$curve
  ) +
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$lower, ymax = .data$upper), bands,
      alpha = 0.18, colour = NA, show.legend = FALSE
    ) +
    ggplot2::geom_line(linewidth = 0.7) +
    colour_scale(c("colour", "fill")) +
    (if (object$part != "ceded" || any(vapply(layers, `[[`, 0, "limit") == Inf)) log_x()) +
    log_y() +
    ggplot2::coord_cartesian(ylim = c(bottom, 1))
}

# The chances of exceeding amounts on a logarithmic grid, with more of them near the `marks`.
chance_curve <- function(year, name, ends, marks, conf, interval = NULL, ..., within) {
  simulated <- core_account_traits(account_spec(year, within))$simulated
  if (simulated && length(year$lines) > 1 && "wald" %in% fit_intervals(year)) {
    interval <- interval %||% "wald"
  }
  costly <- year$method != "mle" || (simulated && !isTRUE(interval %in% c("wald", "none")))
  loss <- exp(seq(log(ends[1]), log(ends[2]), length.out = if (costly) 12 else 30))
  loss <- sort(c(loss, marks[marks >= ends[1] & marks <= ends[2]]))
  asked <- questions("probability", loss)
  cbind(curve = name, loss = loss, plot_answers(year, asked, conf, interval, ..., within = within))
}

# Just under and just over each amount at which a curve jumps. Those that matter are the
# quantiles of more than one of these chances.
curve_jumps <- function(year, chances, within) {
  if (is.null(year$treaty) && is.null(year$policy)) return(NULL)
  p <- exp(seq(log(chances[1]), log(chances[2]), by = -0.25))
  amounts <- signif(model_quantile(year, p, within), 12)
  atoms <- utils::head(unique(amounts[duplicated(amounts) & amounts > 0]), 6)
  c(atoms * (1 - 1e-3), atoms * (1 + 1e-10))
}

total_curve <- function(year, bottom, conf, ...) {
  within <- list(basis = "aggregate", fewer = TRUE)
  some <- suppressWarnings(model_survival(year, 0, within), "tailrisk_warning")
  if (some <= bottom) {
    stop_tailrisk("no_plot", "The total is zero up to this level.", "Raise `level`.")
  }
  marks <- model_quantile(year, c(some * c(0.98, 0.9, 0.7, 0.5, 0.3), bottom / 2), within)
  jumps <- curve_jumps(year, c(0.98 * some, bottom / 2), within)
  ends <- range(marks, jumps)
  chance_curve(year, "Total", ends, c(marks[2:5], jumps), conf, ..., within = within)
}

largest_curve <- function(year, top, conf, ...) {
  # What a stop loss pays is no matter of one claim.
  stop_loss <- function(terms) terms$attachment == 0 && has_aggregate_terms(terms)
  if (year$part == "ceded" && any(vapply(cover_layers(year$treaty), stop_loss, NA))) return(NULL)
  within <- list(basis = "occurrence", fewer = TRUE)
  some <- suppressWarnings(model_survival(year, 0, within), "tailrisk_warning")
  if (some == 0) return(NULL)
  ends <- c(min(0.99 * model_quantile(year, 0.98 * some, within), top / 2), top)
  jumps <- curve_jumps(year, some * c(0.98, 1e-3), within)
  chance_curve(year, "Largest claim", ends, jumps, conf, ..., within = within)
}

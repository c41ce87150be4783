#' @rdname tailrisk-covariates
#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_regression <- function(object, which = NULL, along = NULL, level = NULL,
                                         period = NULL, conf = 0.95, ...) {
  object <- check_plot(object, conf, ...)
  frame <- Filter(Negate(is.matrix), object$regression$frame)
  frame[] <- lapply(frame, function(x) if (inherits(x, "difftime")) as.double(x) else x)
  if (length(object$threshold) > 1) frame$threshold <- object$threshold
  choices <- names(frame)[order(vapply(frame, is_grouping, NA))]
  along <- if (length(choices) > 0) match_choice(along %||% choices[1], choices, "along")
  panels <- list(
    covariate = function() covariate_panel(object, frame, along, level, period, conf, ...),
    qq = function() exponential_qq_panel(object, conf),
    residuals = function() covariate_residual_panel(object, frame, along),
    series = function() {
      series_panel(object$series, if (length(object$threshold) == 1) object$threshold)
    }
  )
  whole <- length(Filter(is.matrix, object$regression$frame)) == 0
  only <- list(covariate = c(changed_arguments(c("level", "period")), ...names()))
  fit_panels(if (whole) panels else panels[c("qq", "series")], object, which, only, conf)
}

# The rows to draw, at 25 values of `along` at most. A table that the formula looks up, or
# factor(year), may have nothing between the values of the data.
covariate_grid <- function(fit, frame, along) {
  seen <- sort(unique(frame[[along]]))
  if (is_grouping(seen) || length(seen) <= 25) return(grid_along(frame, along, seen))
  even <- seq(seen[1], seen[length(seen)], length.out = 25)
  grid <- grid_along(frame, along, even)
  if (!is.null(attempt(predict(fit, grid))$value)) return(grid)
  grid_along(frame, along, unique(seen[findInterval(even, seen)]))
}

# These `values` for each of the commonest groups, with the other covariates at their medians.
grid_along <- function(frame, along, values) {
  column <- frame[[along]]
  groups <- setdiff(names(Filter(is_grouping, frame)), along)
  group <- if (length(groups) > 0) interaction(frame[groups], drop = TRUE) else 1
  examples <- match(utils::head(names(sort(table(group), decreasing = TRUE)), 6), group)
  grid <- take_rows(frame, rep(examples, each = length(values)))
  for (name in setdiff(names(frame), c(groups, along))) {
    grid[[name]][] <- sort(frame[[name]])[(nrow(frame) + 1) %/% 2]
  }
  grid[[along]] <- rep(values, length(examples))
  if (along != "threshold" && !is.null(frame[["threshold"]])) {
    place <- as.double(xtfrm(column))
    nearest <- vapply(xtfrm(grid[[along]]), function(at) which.min(abs(place - at)), 1L)
    grid$threshold <- frame$threshold[nearest]
  }
  grid
}

covariate_panel <- function(fit, frame, along, level, period, conf, interval = NULL, ...) {
  if (!is.null(level) && !is.null(period)) stop_tailrisk("argument", "Give `level` or `period`.")
  grid <- covariate_grid(fit, frame, along)
  if (nobs(fit) > 2000 && "wald" %in% fit_intervals(fit)) interval <- interval %||% "wald"
  if (is.null(period) && (!is.null(level) || !takes(fit, "location"))) {
    level <- check_level(level %||% marked_level(min(predict(fit, grid)$rate)), "level")
    label <- paste("VaR at", format_level(level))
    question <- function() value_at_risk(fit, level, 1, conf, interval, ..., newdata = grid)
  } else {
    period <- check_number(period %||% 100, 0, arg = "period")
    label <- sprintf("Return level of %s %s", format_number(period), fit$unit %||% "years")
    question <- function() return_level(fit, period, conf, interval, ..., newdata = grid)
  }
  answers <- suppressWarnings(question(), "tailrisk_warning")
  losses <- modelled_losses(fit)
  shown <- outline_positions(losses$value)
  points <- data.frame(along = frame[[along]][losses$index[shown]], estimate = losses$value[shown])
  others <- names(Filter(is_grouping, grid[names(grid) != along]))
  cases_plot(
    grid[[along]], grid[others], answers, label, along, "Loss",
    paste(format_level(conf), "band, and the modelled losses"), points
  )
}

# The `answers` along a covariate, with a line for each combination of `groups`.
cases_plot <- function(along, groups, answers, title, horizontal, vertical, subtitle,
                       points = NULL) {
  group <- if (length(groups) > 0) interaction(groups, sep = ", ", drop = TRUE) else factor("")
  if (nlevels(group) > length(plot_colours)) {
    stop_tailrisk("limit", sprintf("The plot can show %s lines.", length(plot_colours)))
  }
  rows <- data.frame(along, group, as.data.frame(answers)[c("estimate", "lower", "upper")])
  several <- nlevels(group) > 1
  limits <- ggplot2::aes(ymin = .data$lower, ymax = .data$upper, colour = .data$group)
  layers <- if (is_grouping(along) || length(unique(along)) == 1) {
    ggplot2::geom_pointrange(
      limits,
      position = ggplot2::position_dodge(0.5), na.rm = TRUE, show.legend = several
    )
  } else {
    list(
      if (!all(is.na(rows$lower))) {
        ggplot2::geom_ribbon(
          ggplot2::aes(ymin = .data$lower, ymax = .data$upper, fill = .data$group),
          alpha = 0.18, na.rm = TRUE, show.legend = FALSE
        )
      },
      ggplot2::geom_line(limits["colour"], linewidth = 0.7, na.rm = TRUE, show.legend = several)
    )
  }
  seen <- c(rows$estimate[is.finite(rows$estimate)], points$estimate)
  wide <- length(seen) > 0 && min(seen, rows$lower, na.rm = TRUE) > 0 &&
    max(seen, rows$upper[is.finite(rows$upper)]) > 10 * min(seen)
  new_plot(rows, title, horizontal, vertical, subtitle, x = .data$along, y = .data$estimate) +
    (if (!is.null(points)) data_points(data = points, size = 0.8)) +
    layers +
    colour_scale(c("colour", "fill")) +
    if (wide) log_y()
}

#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_cases <- function(object, along = NULL, ...) {
  check_no_dots(...)
  table <- as.data.frame(object)
  asked <- table[seq_len(match("estimate", names(table)) - 1)]
  varying <- Filter(function(column) !is.matrix(column) && length(unique(column)) > 1, asked)
  if (length(varying) == 0) stop_tailrisk("too_few", "A plot needs several rows of `newdata`.")
  choices <- names(varying)[order(vapply(varying, is_grouping, NA))]
  along <- match_choice(along %||% choices[1], choices, "along")
  # A column that only follows the axis, such as its threshold, makes no new line.
  apart <- vapply(varying, function(column) {
    nrow(unique(data.frame(column, varying[[along]]))) > length(unique(varying[[along]]))
  }, NA)
  cases_plot(
    varying[[along]], varying[apart], table, attr(object, "title") %||% "VaR and ES", along,
    "Estimate", attr(object, "notes")[1]
  )
}

residual_marks <- function(fit) {
  list(censored = fit$series[["censored"]][modelled_losses(fit)$index])
}

exponential_qq_panel <- function(fit, conf) {
  observed <- ranked_records(residuals(fit), residual_marks(fit))
  qq_plot(observed, function(p) -log(p), conf, "residual", logarithmic = FALSE) +
    ggplot2::labs(title = "Quantiles of the residuals", x = "Standard exponential quantile")
}

covariate_residual_panel <- function(fit, frame, along) {
  residual <- residuals(fit)
  censored <- residual_marks(fit)$censored %||% logical(length(residual))
  points <- data.frame(along = frame[[along]][modelled_losses(fit)$index], residual, censored)
  # Beyond its limit a censored residual is again standard exponential.
  strip <- if (is_grouping(points$along)) {
    points$along
  } else {
    ceiling(8 * rank(points$along) / nrow(points))
  }
  means <- do.call(rbind, lapply(split(points, strip, drop = TRUE), function(part) {
    data.frame(
      along = sort(part$along)[(nrow(part) + 1) %/% 2],
      residual = mean(part$residual + part$censored)
    )
  }))
  new_plot(
    points[outline_positions(residual), ], "Residuals", along, "Residual",
    paste0("Local means (diamonds) should be near 1", if (any(censored)) "; censored as triangles"),
    x = .data$along, y = .data$residual
  ) +
    data_points(ggplot2::aes(shape = .data$censored), show.legend = FALSE) +
    ggplot2::scale_shape_manual(values = c("FALSE" = 16, "TRUE" = 2)) +
    mark_line(yintercept = 1) +
    ggplot2::geom_point(data = means, colour = plot_colours[["model"]], shape = 18, size = 3.5)
}

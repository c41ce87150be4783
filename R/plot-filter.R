#' Diagnostic plots of a volatility model
#'
#' Shows the fitted volatility, and whether the standardised residuals are independent and have the
#' assumed distribution. The panels are:
#' * `"volatility"`: the losses, with lines two conditional standard deviations above and below the
#'   conditional mean.
#' * `"residuals"`: the standardised residuals over time, with the threshold of a fit from
#'   [fit_conditional()].
#' * `"acf"`: the autocorrelations of the absolute losses and of the absolute residuals. If the
#'   model has removed the volatility clustering, those of the residuals lie mostly between the
#'   dashed lines.
#' * `"qq"`: a Q-Q plot of the residuals against the distribution of the innovations. For a fit
#'   from [fit_conditional()], it compares the residuals above the threshold with the fitted
#'   generalized Pareto tail.
#' * `"tail"`: the probability that the next day's loss exceeds each amount, with VaR and ES
#'   marked.
#' * `"posterior"`: for a fit with `method = "bayes"`, the prior and the posterior of the shape.
#'
#' A [garch_model()] has no data, and so has only the panel `"tail"`.
#'
#' @inheritParams plot.tailrisk_fit
#' @param x,object A fit from [fit_garch()], [fit_ewma()] or [fit_conditional()], or a
#'   [garch_model()].
#' @param which The panels to draw, by name or position. The default is the first four.
#' @inherit plot.tailrisk_fit return
#' @examples
#' # Has GARCH removed the volatility clustering? The absolute losses are autocorrelated, and the
#' # absolute residuals hardly at all.
#' plot(fit_conditional(tail(as_losses(sp500, from = "prices", percent = TRUE), 1000)))
#' @export
plot.tailrisk_filter <- function(x, ...) draw_plot(x, ...)

#' @rdname plot.tailrisk_filter
#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_filter <- function(object, which = NULL, level = NULL, conf = 0.95, ...) {
  object <- check_plot(object, conf, ...)
  check_next_day_plot(object, ...)
  filter <- filter_of(object)
  panels <- list(
    volatility = function() volatility_panel(filter),
    residuals = function() residual_panel(filter, object$tail$threshold),
    acf = function() autocorrelation_panel(filter, conf),
    qq = function() residual_qq_panel(object, conf),
    tail = function() next_day_panel(object, level, conf, ...)
  )
  if (is_bayes(object)) panels$posterior <- function() posterior_panel(object$tail)
  if (is_known(object)) return(arrange_panels(panels["tail"], which))
  only <- list(tail = c(changed_arguments("level"), ...names()))
  arrange_panels(panels, which %||% 1:4, only = only)
}

check_next_day_plot <- function(fit, ..., interval = NULL) {
  if (over_days(new_request(fit, options = list(...)))) {
    stop_tailrisk("argument", "The plot is of the next day.", "Leave out `horizon` and `compound`.")
  }
}

volatility_panel <- function(filter) {
  shown <- outline_positions(filter$sigma)
  edge <- function(side) {
    band <- series_frame(filter$series, shown)
    band$edge <- fitted(filter)[shown] + side * 2 * filter$sigma[shown]
    ggplot2::geom_line(
      ggplot2::aes(.data$time, .data$edge), band,
      colour = plot_colours[["model"]], linewidth = 0.4, inherit.aes = FALSE
    )
  }
  series_panel(filter$series) + edge(1) + edge(-1) +
    ggplot2::labs(title = "Losses and volatility", subtitle = "Mean \u00b1 2 standard deviations")
}

residual_panel <- function(filter, threshold) {
  series_panel(list(value = filter$residuals, date = filter$series$date), threshold) +
    ggplot2::labs(title = "Standardised residuals", y = "Residual")
}

autocorrelation_panel <- function(filter, conf) {
  lags <- min(30, filter$nobs %/% 2)
  correlation <- function(value) {
    value <- traded(filter, value)
    stats::acf(abs(value) / max(abs(value)), lags, plot = FALSE)$acf[-1]
  }
  points <- data.frame(
    lag = seq_len(lags), kind = rep(c("Residuals", "Losses"), each = lags),
    value = c(correlation(filter$residuals), correlation(filter$series$value))
  )
  points$kind <- factor(points$kind, c("Residuals", "Losses"))
  new_plot(
    points, "Clustering of absolute values", "Lag", "Autocorrelation",
    paste(format_level(conf), "limits under independence (dashed)"),
    x = .data$lag, y = .data$value, colour = .data$kind, shape = .data$kind
  ) +
    ggplot2::geom_hline(
      yintercept = c(-1, 1) * normal_margin(conf) / sqrt(length(traded(filter, filter$sigma))),
      colour = plot_colours[["faint"]], linetype = "dashed"
    ) +
    ggplot2::geom_point(na.rm = TRUE) +
    colour_scale()
}

residual_qq_panel <- function(fit, conf) {
  standard <- function(p) {
    (model_quantile(fit, p, list(activity = 1)) - fit$next_mean) / fit$next_sigma
  }
  plot <- if (is.null(fit$tail)) {
    qq_plot(ranked_values(traded(fit, fit$residuals)), standard, conf, "Residual")
  } else {
    qq_panel(fit$tail, conf)
  }
  part <- if (is.null(fit$tail)) "the residuals" else "the residuals' tail"
  plot + ggplot2::labs(title = paste("Quantiles of", part), y = "Observed residual")
}

# The residuals stand in for observations.
next_day_panel <- function(fit, level, conf, ...) {
  losses <- if (is_known(fit)) numeric() else next_day_losses(filter_of(fit), is.null(fit$tail))
  observed <- ranked_values(losses[losses > (fit$threshold %||% -Inf)])
  tail_panel(fit, level, conf, ..., observed = observed) +
    ggplot2::labs(title = "Tail of the next day's loss")
}

#' Plot a portfolio model
#'
#' Shows the portfolio's past and forecast losses, and checks its copula. The panels are:
#' * `"losses"`: what today's positions would have lost on each day of the history.
#' * `"tail"`: the probability that the next day's loss exceeds each amount, with VaR and ES
#'   marked.
#' * `"correlation"`: the copula's correlations for the next day. With `dependence = "empirical"`,
#'   the rank correlations of the residuals.
#' * `"joint"`: for each pair of assets, the number of days on which both residuals were among
#'   their largest 5%, against the number that the t copula expects. A point above the line is a
#'   pair that crashes together more often than the copula implies.
#'
#' The last two panels need at least two assets, and show at most the 30 positions with the largest
#' size times volatility.
#'
#' @param x,object A fit from [fit_portfolio()].
#' @param which The panels to draw, by name or position. The default is all that apply to the fit.
#' @param level The level of the VaR and ES that are marked; 0.975 by default.
#' @param ... For `plot()`, the arguments of `autoplot()`.
#' @inherit plot.tailrisk_fit return
#' @examples
#' # Does the t copula capture the joint crashes of four stock indices? In the last panel, five of
#' # the six pairs lie above the line, so it understates them somewhat.
#' losses <- as_losses(tail(EuStockMarkets, 1001), from = "prices", type = "simple")
#' set.seed(1)
#' plot(fit_portfolio(losses, rep(0.25, 4)))
#' @export
plot.tailrisk_portfolio <- function(x, ...) draw_plot(x, ...)

#' @rdname plot.tailrisk_portfolio
#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_portfolio <- function(object, which = NULL, level = 0.975, ...) {
  object <- check_fit(object, "object")
  check_no_dots(...)
  level <- check_level(level)
  shown <- sort(setdiff(largest_positions(object, 30), which(is_constant_asset(object$assets))))
  panels <- list(
    losses = function() {
      series_panel(portfolio_history(object)) +
        ggplot2::labs(title = "Losses of today's positions")
    },
    tail = function() portfolio_tail_panel(object, level),
    correlation = if (length(shown) > 1) function() correlation_panel(object, shown),
    joint = if (length(shown) > 1 && !is.null(object$correlation)) {
      function() joint_count_panel(object, shown)
    }
  )
  only <- list(tail = changed_arguments("level"))
  arrange_panels(Filter(Negate(is.null), panels), which, only = only)
}

portfolio_tail_panel <- function(fit, level) {
  p <- exp(seq(log(0.25), log(min(0.001, 1 - level)), length.out = 60))
  asked <- questions(c("ES", rep("VaR", 61)), c(1 - level, 1 - level, p))
  loss <- as.vector(with_simulation_seed(1, point_answers(fit, asked)))
  new_plot(
    data.frame(loss = loss[-(1:2)], p = p), "Tail of the next day's loss", "Loss",
    "Chance of a larger loss",
    sprintf(
      "VaR %s and ES %s at %s", axis_labels(signif(loss[2], 3)), axis_labels(signif(loss[1], 3)),
      format_level(level)
    ),
    x = .data$loss, y = .data$p
  ) +
    model_line() + mark_line(loss[1:2]) + log_y()
}

correlation_panel <- function(fit, shown) {
  correlation <- next_correlation(fit)[shown, shown] %||%
    stats::cor(common_residuals(fit)[, shown], method = "spearman")
  title <- if (is.null(fit$correlation)) "Rank correlations" else "Correlations of the copula"
  if (has_moving_correlations(fit)) title <- "Correlations on the next day"
  matrix_plot(stats::setNames(list(correlation), title), title, NULL)
}

joint_count_panel <- function(fit, shown) {
  k <- round(0.05 * fit$nobs)
  observed <- crossprod(apply(-common_residuals(fit)[, shown], 2, rank) <= k)
  spec <- dependence_spec(fit)
  spec$correlation <- spec$correlation[shown, shown]
  spec$residuals <- spec$residuals[, shown]
  sides <- core_sample_dependence(spec, 1e5)
  expected <- crossprod(sides > 0 & sides < k / fit$nobs) * fit$nobs / nrow(sides)
  pairs <- upper.tri(observed)
  reach <- c(0, max(observed[pairs], expected[pairs]))
  new_plot(
    data.frame(expected = expected[pairs], observed = observed[pairs]),
    "Joint crashes of each pair", "Expected by the t copula", "Observed",
    "Days with both residuals in their largest 5%",
    x = .data$expected, y = .data$observed
  ) +
    ggplot2::geom_abline(colour = plot_colours[["model"]]) +
    data_points(size = 1.6) +
    ggplot2::expand_limits(x = reach, y = reach)
}

#' Plot a claims history by year
#'
#' Shows the number and the cost of each year's claims, against the range that a model expects.
#' Years outside that range suggest a trend, overdispersion, or an error in the exposure, the price
#' index or the proportion of claims reported.
#'
#' Each year is shown in two ways:
#' * **as observed**: the listed claims, in the money of their own year;
#' * **as if**: revalued to the prices and the exposure of the as-if year (see [as_claims()]), and
#'   adjusted for claims that are not yet reported.
#'
#' To make the years comparable, the plot uses only the claims above the highest reporting
#' threshold of any year and above the threshold of `fit`. Their cost is the sum of their excesses
#' over that amount.
#'
#' If the fitted parameters are true and the counts are Poisson, a year's as-if figure lies within
#' the band with probability `conf`. The band is wider for a year with less exposure.
#'
#' The [plot of a fit][plot.tailrisk_fit] to dated claims has the same two panels.
#'
#' @param x,object A result of [as_claims()].
#' @param fit A model fitted to these claims. The default is their empirical distribution, with a
#'   constant claim frequency per unit of exposure.
#' @param which The panels to draw: `"counts"`, `"costs"` or both (the default).
#' @param conf The probability of the band; 0.95 by default.
#' @param ... For `plot()`, the arguments of `autoplot()`.
#' @return `plot()` draws the plot and returns it invisibly. `autoplot()` returns it as a ggplot2
#'   object.
#' @examples
#' # Norwegian fire claims, with an assumed inflation of 7% a year
#' periods <- data.frame(year = 1972:1993, index = 1.07^(0:21), recorded_above = 500)
#' history <- as_claims(norwegian_fire, periods, as_if = 1993)
#'
#' # Does a trend in the frequency explain the counts? No: they rise until the late 1980s and then
#' # fall, so many years lie outside the band.
#' plot(history, fit = fit_gpd(history, 2500, frequency = ~ year))
#' @export
plot.tailrisk_claims <- function(x, ...) draw_plot(x, ...)

#' @rdname plot.tailrisk_claims
#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_claims <- function(object, fit = NULL, which = NULL, conf = 0.95, ...) {
  check_no_dots(...)
  series <- listing_series(object)
  fit <- if (is.null(fit)) new_empirical_fit(series) else check_can(fit, "annual_loss")
  if (!identical(fit$series$value, series$value)) {
    stop_tailrisk("argument", "`fit` was made from other claims than these.")
  }
  panels <- year_panels(fit, check_level(conf))
  if (is.null(panels)) {
    check_can(fit, "annual_loss")
    stop_tailrisk("dates", "A plot by year needs claims with dates, and one threshold for all.")
  }
  arrange_panels(panels, which, ncol = 1)
}

# The two panels, or NULL if the fit has none.
year_panels <- function(fit, conf) {
  series <- fit$series
  tail <- counting_fit(fit)
  dated <- !is.null(series$date) && is_about(fit, "loss") && is_events(series)
  if (!dated || length(tail$threshold) > 1 || !can(fit, "annual_loss")) return(NULL)
  from <- max(tail$threshold, record_floor(series), series$periods$level[series$periods$observed])
  sides <- c(1 - conf, 1 + conf) / 2
  panel <- function(paid, observed, band, ...) {
    rows <- layer_years(series, paid)[c("year", "years", "weight", "as_if")]
    rows$observed <- layer_years(series, observed)$listed
    laws <- year_laws(tail, from, rows)
    limits <- vapply(laws, function(law) attempt(band(law))$value %||% rep(NA_real_, 3), numeric(3))
    rows[c("lower", "upper", "middle")] <- asplit(t(limits) * rows$years / rows$weight, 2)
    years_plot(
      list2DF(lapply(rows, c)), "observed", ...,
      paste(format_level(conf), "band and median of the model")
    )
  }
  above <- as.double(series$value > from)
  excess <- pmax(series$value - from, 0)
  amount <- plot_number(from)
  list(
    counts = function() {
      band <- function(law) stats::qpois(c(sides, 0.5), sum(law$per_year * law$passing))
      panel(above, above, band, if (from > 0) paste("Claims above", amount) else "Claims", "Number")
    },
    costs = function() {
      band <- function(law) {
        lines <- claim_lines(law$fit, law$per_year, "poisson", NULL, NULL)
        model_quantile(new_annual(lines, treaty(from), "ceded"), c(rev(sides), 0.5))
      }
      nominal <- excess / (series$periods$factor[series$cell] %||% 1)
      panel(
        excess, nominal, band, if (from > 0) paste("Cost in excess of", amount) else "Cost",
        "Amount"
      )
    }
  )
}

# For each of the `years` of layer_years(), a list of lines: the `fit` of each, its losses
# `per_year` in that year's exposure, and the share of them `passing` the amount `from`.
year_laws <- function(fit, from, years) {
  if (!has_covariates(fit)) {
    law <- list(fit = list(fitted_law(fit)))
    law$passing <- model_survival(law$fit[[1L]], from)
    per_year <- years$weight * losses_a_year(fit, NULL) * modelled_share(fit)
    return(lapply(per_year, function(n) c(law, per_year = n)))
  }
  series <- fit$series
  frame <- fit$regression$frame
  cells <- claim_cells(series, count_model(fit, NULL)$covariates)
  rows <- take_rows(frame, match(seq_along(cells$group), cells$cell, nomatch = 1L))
  known <- intersect(names(rows), names(cells$frame))
  rows[known] <- cells$frame[known]
  asked <- case_rows(fit, rows)
  periods <- series$periods
  target <- match(periods$group[cells$row], periods$group[periods$target])
  asked$exposure <- periods$exposure[periods$target[target]]
  expected <- row_parameters(fit, asked)$per_year * cells$years
  laws <- list2DF(lapply(row_laws(fitted_rows(fit)), rep_len, nobs(fit)))
  year <- cells$year[cells$cell[modelled_losses(fit)$index]]
  Map(function(one, share) {
    own <- laws[abs(year - one) == min(abs(year - one)), ]
    # Up to ten kinds of claim stand for those of the year.
    kinds <- split(own, ceiling(10 * rank(own$scale, ties.method = "first") / nrow(own)))
    fits <- lapply(unname(kinds), function(x) {
      gpd_model(mean(x$shape), mean(x$scale), fit$threshold, maximum = fit[["maximum"]])
    })
    list(
      fit = fits, passing = vapply(fits, model_survival, 0, from),
      per_year = share * sum(expected[cells$year == one]) * unname(vapply(kinds, nrow, 1L)) /
        nrow(own)
    )
  }, years$year, years$weight / years$years)
}

# The law of a modelled loss at the estimate. That of a tail has known parameters, which is far
# quicker than a posterior.
fitted_law <- function(fit) {
  if (is.null(fit$threshold)) return(fit)
  shape <- tail_shape(fit)
  if (!is.null(fit[["maximum"]])) {
    return(gpd_model(shape, coef(fit)[["scale"]], fit$threshold, maximum = fit$maximum))
  }
  median <- model_quantile(fit, fit$rate / 2) - fit$threshold
  gpd_model(shape, median / qgpd(0.5, 0, 1, shape), fit$threshold)
}

# Bars for the column `observed`, points for `as_if`, and any band from `lower` to `upper`.
years_plot <- function(rows, observed, title, vertical, subtitle) {
  band <- if (!is.null(rows$lower)) {
    list(
      ggplot2::geom_rect(
        ggplot2::aes(
          xmin = .data$year - 0.5, xmax = .data$year + 0.5, ymin = .data$lower, ymax = .data$upper
        ),
        fill = plot_colours[["model"]], alpha = 0.18, na.rm = TRUE
      ),
      ggplot2::geom_segment(
        ggplot2::aes(.data$year - 0.5, .data$middle, xend = .data$year + 0.5, yend = .data$middle),
        colour = plot_colours[["model"]], linewidth = 0.7, na.rm = TRUE
      )
    )
  }
  names <- if (observed == "ceded") c("As listed", "As if") else c("As observed", "As if")
  top <- max(rows$as_if, rows[[observed]])
  new_plot(rows, title, "Year", vertical, subtitle, x = .data$year) +
    ggplot2::geom_col(
      ggplot2::aes(y = .data[[observed]], fill = names[1]), width = 0.5, alpha = 0.6
    ) +
    band +
    ggplot2::geom_point(ggplot2::aes(y = .data$as_if, colour = names[2]), size = 1.8) +
    ggplot2::scale_fill_manual(values = plot_colours[["faint"]]) +
    ggplot2::scale_colour_manual(values = plot_colours[["data"]]) +
    ggplot2::scale_x_continuous(breaks = function(ends) unique(round(pretty(ends)))) +
    if (isTRUE(max(rows$upper, 0, na.rm = TRUE) > 3 * top)) {
      ggplot2::coord_cartesian(ylim = c(0, 3 * top))
    }
}

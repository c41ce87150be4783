# The panel of the shape's prior and posterior.

posterior_panel <- function(fit) {
  prior <- fit$prior
  # The density is the rise in probability between quantiles.
  prob <- stats::pnorm(seq(-3.5, 3.5, length.out = if (is.null(effective_draws(fit))) 71 else 25))
  at <- drop(core_posterior_quantiles(coefficient_spec(fit), questions("coefficient", 0), prob))
  posterior <- data.frame(shape = at[-1] - diff(at) / 2, density = diff(prob) / diff(at))
  span <- range(at, if (prior$sd < 1) prior$mean + c(-3, 3) * prior$sd) +
    c(-0.1, 0.1) * diff(range(at))
  grid <- seq(max(span[1], prior$lower), min(span[2], prior$upper), length.out = 200)
  curves <- rbind(
    cbind(posterior[is.finite(posterior$density), ], law = "Posterior"),
    if (!is.null(tail_shape(fit))) {
      data.frame(shape = grid, density = prior_density(prior, grid), law = "Prior")
    }
  )
  new_plot(
    curves, "Prior and posterior", sub("^shape$", "Shape", names(coef(fit))[1]), "Density",
    gsub(" with| and", ",", sub(" for the shape", "", describe_prior(prior), fixed = TRUE)),
    x = .data$shape, y = .data$density, colour = .data$law, linetype = .data$law
  ) +
    ggplot2::geom_line(linewidth = 0.7) +
    ggplot2::expand_limits(y = 0) +
    colour_scale()
}

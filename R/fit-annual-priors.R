# The lines of a year that is a posterior, though some of them may have no prior.

# For a fit without a prior: its tail under the flat one, if it can take a prior, and else NULL.
line_posterior <- function(fit) {
  tail <- model_of(fit)$pieces(fit)$tail
  if (is.null(tail)) return(NULL)
  if (takes(tail, "prior") && is.null(tail$fixed_shape)) return(under_flat_prior(tail))
  if (anyNA(vcov(tail))) {
    stop_tailrisk(
      "argument", "Beside lines with a prior, a line needs a prior or standard errors.",
      "Fit it with `fit_gpd()`."
    )
  }
}

# The fit whose tail gives the line's answers.
answering_fit <- function(line) line[["posterior"]] %||% line$fit

line_prior <- function(line) answering_fit(line)$prior

# Whether the line estimates a tail or a law, but has no prior for it.
lacks_prior <- function(line) {
  fit <- line$fit
  is.null(line_prior(line)) && !is_known(fit) && !is.null(model_of(fit)$pieces(fit)$tail)
}

# Such a line's parameters are sampled from its likelihood. With more losses that would be slow, and
# their normal law is as good.
is_sampled <- function(line) lacks_prior(line) && nobs(line$fit) <= 500

# The largest shape that a line's posterior allows.
largest_shape <- function(line) {
  shape <- case_shape(line$fit, line$case)
  unbounded <- lacks_prior(line) && !is.null(shape) && is.null(line$fit[["fixed_shape"]])
  line_prior(line)$upper %||% if (unbounded) Inf else shape %||% 0
}

describe_line_prior <- function(line) {
  if (lacks_prior(line)) return("Prior: flat, as the fit has none")
  prior <- line_prior(line)
  if (is.null(prior)) return(NULL)
  paste0(describe_prior(prior), if (!is_bayes(line$fit)) ", as the fit has none")
}

describe_flat_lines <- function(year) {
  flat <- Filter(function(line) !is.null(line[["posterior"]]) || lacks_prior(line), year[["lines"]])
  if (length(flat) == 0) return(NULL)
  sprintf("Lines without a prior have a flat one: %s.", list_names(names(flat)))
}

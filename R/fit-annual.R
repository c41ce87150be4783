#' The distribution of the annual aggregate loss
#'
#' Builds the collective risk model. It combines a severity distribution, such as a fit from
#' [fit_gpd()], with a Poisson or negative binomial claim frequency. The result is the distribution
#' of a year's aggregate loss or of its largest claim, for one or several lines of business, and
#' gross, ceded or net of reinsurance.
#'
#' Pass the result to [risk_measures()], [risk_contributions()], [tail_probability()],
#' [return_level()] or [layer_loss()]. [simulate()][simulate.tailrisk_annual] gives a year loss
#' table, and [update()][update.tailrisk_fit] changes any argument. [tailrisk-models] lists the
#' models that can serve as a severity.
#'
#' @section Market terms:
#' | term | function |
#' |---|---|
#' | AAL, average annual loss | `mean()` |
#' | 1-in-200 loss | [value_at_risk()] at the level 0.995 |
#' | TVaR, tail value at risk | [expected_shortfall()] |
#' | AEP, aggregate exceedance probability | [tail_probability()] |
#' | OEP, occurrence exceedance probability | the same, on the occurrence `basis` |
#' | PML, probable maximum loss | [return_level()], on either `basis` |
#'
#' In these functions, `horizon` is a number of years. More than one year needs independent lines
#' and treaties without aggregate terms.
#'
#' @section Severity:
#' For a fit above a threshold, the losses below the threshold follow their empirical distribution.
#' A [gpd_model()] has no data below its threshold, so its aggregate is that of the exceedances
#' alone. If the claims have reporting thresholds or deductibles, the aggregate includes all losses
#' above the lowest of these and none below it; see [tailrisk-counting]. Losses must not be
#' negative. They are assumed independent of each other and of their number.
#'
#' For a fit with covariates, the aggregate is for the covariate values in `newdata`. The losses
#' below the threshold are then the observed ones with the same factor levels. If the scale depends
#' on time or on another numeric covariate, those losses are also adjusted to `newdata`, by a rank
#' regression of all the log losses on the same terms. The trend of the GPD scale is not used for
#' this, because above a fixed threshold part of inflation appears as more exceedances, not as
#' larger ones.
#'
#' @section Frequency:
#' By default the number of losses in a year is Poisson. You get a warning if the observed annual
#' counts are overdispersed, or have a trend that the fit does not explain. A negative binomial
#' number with mean \eqn{m} has the variance \eqn{m + m^2 / size}.
#'
#' @section Policy terms and reinsurance:
#' A fit describes ground-up losses. A fit to censored claims describes them as they would be
#' without the limit. Two steps lead to the net loss:
#' 1. The insurer's `policy` turns a loss \eqn{X} into the gross claim
#'    \eqn{\min((X - deductible)^+, limit)}{min((X - deductible)^+, limit)}. If `policy` has
#'    several rows, each loss falls under one of them with the probability `weight`, independently
#'    of its size.
#' 2. The `treaty` splits the gross claim into a ceded and a net part; see [programme()].
#'
#' With `premiums = TRUE`, reinstatement premiums are added to the net loss and subtracted from the
#' ceded loss, so that the two still sum to the gross. Initial premiums are not random, and are
#' never included.
#'
#' @section Dependence between lines:
#' A Gaussian or t copula joins the gross annual aggregates of the lines, and leaves each line's
#' own distribution unchanged. Given its aggregate, a line's individual claims are independent of
#' the other lines, so the model has no single event that strikes two lines. With a finite `df`,
#' very bad years tend to coincide even if the correlation is zero.
#'
#' The correlations are treated as known. The print shows the rank correlation of the observed
#' years, but there are nearly always too few years to estimate it well. For the Gaussian copula,
#' Spearman's rank correlation \eqn{r} corresponds to the correlation
#' \eqn{2 \sin(\pi r / 6)}{2 sin(pi r / 6)}.
#'
#' @section Confidence intervals:
#' Intervals allow for the estimation error in the tail, in the distribution below the threshold,
#' and in the frequency. Parameters that you give, such as `per_year` and `size`, add no error.
#' Profile-likelihood limits are computed to about four digits, in a time proportional to the
#' number of lines.
#'
#' A severity fitted with `method = "bayes"` gives posterior medians and credible intervals. They
#' come from 4096 stratified posterior draws, with normal approximations for the frequency and for
#' the distribution below the threshold. With `predictive = TRUE`, the result is a mixture over
#' 1024 such draws, each of which applies to all claims of a year. The draws are the same at every
#' call, and results are accurate to about two digits. A model that needs simulation (see below)
#' uses 512 draws.
#'
#' If only some lines have a prior, the whole model is treated as Bayesian. A generalized Pareto
#' tail without a prior gets the flat prior of `shape_prior()`, and any other severity gets a prior
#' that is flat in all its parameters. With few losses, the posterior median for such a line can be
#' a third above its maximum-likelihood estimate, especially if the fit has a `maximum`. So give
#' every line a prior if you can.
#'
#' @section Computation and accuracy:
#' **Fast Fourier transform (FFT).** This is used if the lines are independent and the amount of
#' interest is a function of a single sum of claims. That covers per-claim terms followed by quota
#' shares and stop losses on all lines, and the amount ceded to one layer.
#' * The grid is refined for each result until the relative error is below \eqn{10^{-4}}. If that
#'   fails, as it does at levels very close to 1, you get an error.
#' * A probability below about \eqn{10^{-10}} is lost in rounding error. It is reported as zero,
#'   with a warning.
#' * The aggregate can have point masses, from years in which every claim equals a layer's limit or
#'   an observed amount. These are computed separately, so probabilities are correct at and next to
#'   such amounts. If there are too many of them, a probability is correct for an amount within a
#'   relative distance of \eqn{10^{-4}}.
#'
#' **Simulation.** All other cases use importance sampling, which favours years with large claims.
#' Results then have the column `mc_error`, the Monte Carlo standard error.
#' * 65,536 years are simulated, or fewer if there are many large claims. Up to 16 times as many
#'   are used to bring the standard error of the 99.5% VaR below 0.35%.
#' * The random numbers are fixed when `annual_loss()` is called, so call [set.seed()] before that.
#'   Every later calculation uses the same years, on any number of threads. `update()` keeps them
#'   too, so two reinsurance programmes are compared on the same claims.
#' * At most 1000 claims a year may reach a layer. There is no limit on smaller claims: apart from
#'   a line's 8 largest, they are drawn as one sum, from a gamma distribution that matches three
#'   moments.
#'
#' @param fit The severity: a model of individual losses, or a named list with one for each line of
#'   business.
#' @param per_year The expected number of losses in a year, including those below the threshold of
#'   the fit. By default it is estimated from the period of observation; see [tailrisk-time]. A
#'   value that you give is treated as known, with a warning if it is under half or over twice the
#'   observed one. Give one value for all lines, or one for each, by name or in order. A line that
#'   is `NA` or not named gets the default.
#' @param counts The distribution of the number of losses: `"poisson"`, or `"negbin"` for the
#'   negative binomial. The default is `"poisson"`, unless `size` is given.
#' @param size The size parameter of the negative binomial distribution, treated as known. By
#'   default it is estimated from the annual counts. For several lines, give it like `per_year`.
#' @param treaty The reinsurance: a [treaty()], a list of treaties that apply to the same claims (a
#'   tower), or a [programme()]. By default there is none, and the result is gross.
#' @param part With a `treaty`: `"net"` (the default) for what the insurer retains, or `"ceded"`
#'   for what the reinsurers pay.
#' @param newdata For a fit with covariates, or to claims with `periods` (see [as_claims()]): a
#'   data frame with one row of covariate values for the year. For several lines it may have a row
#'   for each, matched in order, by row names or by a column `line`.
#' @param dependence The correlation matrix of the copula, with rows matched to the lines by name
#'   or in order; or one correlation for all pairs. By default the lines are independent.
#' @param df The degrees of freedom of a t copula, at least 1. The default, `Inf`, gives the
#'   Gaussian copula.
#' @param basis `"aggregate"` (the default) for the sum of the year's claims, or `"occurrence"` for
#'   its largest claim.
#' @param policy The terms of the insurer's own policies; by default none. A data frame with a row
#'   for each set of terms, at most 1000 for a line, and the columns `limit`, `deductible` or both.
#'   An optional column `weight` gives the proportion of losses under each row. Weights are scaled
#'   to sum to 1, and are equal by default. For terms that differ by line, add a column `line`, use
#'   the lines as row names, or give a named list of data frames.
#' @param premiums `TRUE` to include reinstatement premiums; `FALSE` by default. Each treaty with
#'   paid reinstatements then needs its `premium`.
#' @return A model of class `tailrisk_annual`. `coef()` gives the expected number of losses a year
#'   in each line, and `mean()` the expected annual loss. `plot()` draws the AEP and OEP curves:
#'   the probabilities that a year's aggregate loss and its largest claim exceed each amount.
#' @seealso [price_treaty()], `vignette("capital")`.
#' @references Iman, R. L. and Conover, W. J. (1982). A distribution-free approach to inducing rank
#'   correlation among input variables. *Communications in Statistics B* 11, 311-334.
#'
#' Arbenz, P., Cambou, M. and Hofert, M. (2014). An importance sampling approach for copula models
#'   in insurance. arXiv:1403.4291.
#' @examples
#' # What is the 1-in-200 annual cost of Danish fire claims above 10 million kroner?
#' fit <- fit_gpd(subset(danish_fire, loss > 10), threshold = 10)
#' year <- annual_loss(fit)
#' year
#'
#' # About 870 million, against a mean of 237. With 11 years of data, the interval is very wide.
#' risk_measures(year, level = 0.995)
#'
#' # The amount that a single claim exceeds once in 200 years
#' return_level(update(year, basis = "occurrence"), 200)
#'
#' # A layer of 450 xs 50 lowers the 1-in-200 loss to 466, and cedes 32 a year on average.
#' net <- update(year, treaty = treaty(50, 450))
#' value_at_risk(net, 0.995, interval = "none")
#' mean(update(net, part = "ceded"))
#'
#' # The mean if 70% of the policies have a limit of 50, and the others one of 200
#' mean(update(year, policy = data.frame(limit = c(50, 200), weight = c(0.7, 0.3))))
#'
#' # Two dependent lines with known parameters. The result is simulated, and has an `mc_error`.
#' lines <- list(fire = gpd_model(0.4, 8, 10), motor = lognormal_model(0, 1))
#' set.seed(1)
#' both <- annual_loss(lines, per_year = c(3, 100), dependence = 0.5)
#' value_at_risk(both, 0.995)
#' @export
annual_loss <- function(fit, per_year = NULL, counts = c("poisson", "negbin"), size = NULL,
                        treaty = NULL, part = c("net", "ceded"), newdata = NULL, dependence = NULL,
                        df = Inf, basis = c("aggregate", "occurrence"), policy = NULL,
                        premiums = FALSE) {
  part <- match_choice(part, c("net", "ceded"))
  if (is.null(treaty) && part == "ceded") {
    stop_tailrisk("argument", "`part = \"ceded\"` applies only with a `treaty`.")
  }
  basis <- match_choice(basis, c("aggregate", "occurrence"))
  lines <- claim_lines(fit, per_year, counts, size, newdata)
  policy <- check_policy(policy, names(lines))
  if (!is.null(treaty)) treaty <- check_cover(treaty)
  layers <- checked_layers(treaty, vapply(lines, line_floor, 0), policy)
  check_overlaps(layers)
  warn_doubtful_counts(lines, if (part == "ceded") lowest_attachments(layers, names(lines)))
  year <- new_annual(
    lines, treaty, part, newdata,
    c(check_dependence(dependence, df, names(lines)), list(
      basis = basis, policy = policy, premiums = check_premiums(premiums, layers, part)
    ))
  )
  plain <- is.null(treaty) && is.null(dependence)
  if (!plain && !is.null(planned_years(year, account_spec(year)))) {
    year$simulation <- list(seed = draw_seed())
  }
  year
}

# `terms` holds further fields.
new_annual <- function(lines, treaty = NULL, part = "net", newdata = NULL, terms = NULL) {
  coefficients <- vapply(lines, `[[`, 0, "per_year")
  names(coefficients) <- paste0("per_year", if (length(lines) > 1) paste0(":", names(lines)))
  vcov <- unknown_covariance(coefficients)
  variance <- vapply(lines, `[[`, 0, "variance")
  if (any(variance > 0)) vcov[] <- diag(variance, length(lines))
  fits <- lapply(lines, `[[`, "fit")
  priors <- Filter(length, lapply(lines, line_prior))
  new_fit("tailrisk_annual", c(terms, list(
    coefficients = coefficients, vcov = vcov, nobs = sum(vapply(lines, `[[`, 0L, "n")),
    method = (Find(is_bayes, fits) %||% Find(Negate(is_known), fits))$method %||% "known",
    lines = lines, treaty = treaty,
    part = if (is.null(treaty)) "gross" else part,
    prior = if (length(priors) > 0) priors[[which.max(vapply(priors, `[[`, 0, "upper"))]],
    newdata = if (any(vapply(fits, reads_newdata, NA))) newdata
  )))
}

declare_model(
  "annual", "Year", annual_loss, "total",
  fields = fit_fields(
    lines = NULL, # From claim_line(), by name. The year's `prior` is the widest of theirs.
    treaty = NULL, # From check_cover().
    part = NULL, # "gross", "net" or "ceded".
    simulation = NULL, # A list with the `seed`, if the amount is simulated.
    newdata = NULL, # As given, if a line has covariates.
    dependence = NULL, copula_df = Inf, # The matrix has the order of the lines.
    basis = "aggregate", premiums = FALSE,
    policy = NULL # From check_policy().
  ),
  can = c(
    loss_questions, period_questions, "newdata", "confint", "update", "simulate", "profile",
    "posterior_draws", "risk_contributions"
  ),
  needs_data = "profile", cannot = annual_refusal, intervals = annual_intervals, horizons = "total",
  options = "rate", spec = annual_spec, answer = annual_answers, clock = annual_clock,
  draws = annual_draws, shape = annual_shape, shape_limits = annual_shape_limits,
  arguments = annual_arguments, parts = annual_parts, changes = annual_changes,
  heading = annual_heading, remarks = annual_remarks, tail_size = annual_tail_size
)

annual_refusal <- function(fit, use) {
  covariates <- function() any(vapply(fit$lines, function(line) !is.null(line$case$row), NA))
  from_history <- function() any(vapply(fit$lines, function(x) !is.null(x$fit$series$periods), NA))
  switch(use,
    newdata = if (covariates() || from_history()) {
      refusal(
        "newdata", "A year's total is for the covariates that it was made with.",
        "For others, give `newdata` to `annual_loss()`."
      )
    },
    update = if (is.null(fit$newdata) && covariates() && !from_history()) {
      refusal(
        "format", "This year was saved by an earlier version, without its fits with covariates.",
        "Call `annual_loss()` on those fits."
      )
    },
    stability = refusal(
      "argument", "A year's total has no threshold of its own.",
      "Give the fit of a line, and let `question` make the year from it."
    ),
    residuals = refusal(
      "no_data", "A year's total is not fitted to losses.", "Give the fit behind it."
    )
  )
}

annual_arguments <- function(fit) {
  given <- function(value) {
    values <- vapply(fit$lines, function(line) value(line) %||% NA_real_, 0)
    if (!all(is.na(values))) if (length(unique(values)) == 1) values[[1]] else values
  }
  list(
    fit = lapply(fit$lines, `[[`, "fit"), per_year = given(function(line) line$counts$mean),
    counts = if (is.null(fit$lines[[1]]$size)) "poisson" else "negbin",
    size = given(function(line) if (!is.null(line$counts$dispersion)) line$size),
    treaty = fit$treaty, part = sub("gross", "net", fit$part),
    newdata = if (NROW(fit$newdata) > 1) by_line(fit$newdata, names(fit$lines)) else fit$newdata,
    dependence = fit$dependence, df = fit$copula_df, basis = fit$basis, policy = fit$policy,
    premiums = fit$premiums
  )
}

# The years stay, so that a change shows its own effect and no noise. All changes of an exact year
# share those of the seed 0.
#' @export
update.tailrisk_annual <- function(object, ...) {
  changed <- NextMethod()
  if (!is.null(changed$simulation)) changed$simulation <- object$simulation %||% list(seed = 0)
  changed
}

# A value for some lines by name leaves the others as they were.
annual_changes <- function(fit, changes) {
  old <- annual_arguments(fit)
  lines <- names(fit$lines)
  for (arg in if (is.null(changes[["fit"]])) c("per_year", "size")) {
    named <- names(changes[[arg]])
    if (any(is.null(old[[arg]]), is.null(named), !named %in% lines)) next
    kept <- stats::setNames(rep_len(old[[arg]], length(lines)), lines)
    changes[[arg]] <- c(changes[[arg]], kept[setdiff(lines, named)])
  }
  entailed <- c(
    if (!is.null(changes[["size"]])) list(counts = "negbin"),
    if (identical(changes[["counts"]], "poisson")) list(size = NULL),
    if ("treaty" %in% names(changes) && is.null(changes$treaty)) list(part = NULL, premiums = NULL),
    if ("dependence" %in% names(changes) && is.null(changes$dependence)) list(df = NULL)
  )
  c(changes, entailed[setdiff(names(entailed), names(changes))])
}

annual_draws <- function(fit, n) {
  fits <- Filter(is_bayes, lapply(fit$lines, answering_fit))
  tails <- Map(function(line, name) {
    draws <- coefficient_draws(line, n)
    stats::setNames(draws, paste0(names(draws), if (length(fit$lines) > 1) paste0(":", name)))
  }, fits, names(fits))
  do.call(cbind, c(list(coefficient_draws(fit, n, model_spec(fit))), unname(tails)))
}

#' @rdname annual_loss
#' @param x,object A result of `annual_loss()`.
#' @param ... For `mean()` and the plot, the options in [tailrisk-intervals].
#' @export
mean.tailrisk_annual <- function(x, ...) {
  x <- check_fit(x, "x")
  mean <- ask(x, questions("layer", 0), 0.95, "none", ...)[[1L]]
  if (mean == Inf) warn_infinite_mean(x, "The mean")
  mean
}

annual_heading <- function(fit) {
  count <- length(fit$lines)
  lines <- Map(
    describe_line, fit$lines, if (count > 1) names(fit$lines) else "", line_policies(fit),
    fit$method == "bayes"
  )
  c(
    paste0(
      if (fit$basis == "aggregate") "A year's total" else "A year's largest claim",
      switch(fit$part,
        net = ", net of reinsurance",
        ceded = ", ceded to the reinsurer"
      ),
      if (count > 1) {
        sprintf(", of %s %s lines", count, if (is_dependent(fit)) "dependent" else "independent")
      }
    ),
    unlist(lines, use.names = FALSE),
    strwrap(describe_year_copula(fit), getOption("width"), exdent = 2), describe_cover(fit$treaty),
    if (fit$premiums) "Reinstatement premiums are in the net, and taken off what is ceded."
  )
}

annual_remarks <- function(fit) {
  asked <- questions(c("layer", "VaR"), c(0, 0.005))
  found <- attempt(ask(fit, asked, 0.95, "none"))$value
  c(
    if (!is.null(found)) {
      paste(c(
        sprintf(
          "The %s has the mean %s, and exceeds %s once in 200 years.", amount_name(fit),
          format_number(found[1, 1]), format_number(found[2, 1])
        ),
        attr(found, "note")
      ), collapse = " ")
    },
    describe_tail(fit), describe_observed_dependence(fit$lines), describe_unlimited(fit),
    unique(unlist(lapply(fit$lines, `[[`, "notes")))
  )
}

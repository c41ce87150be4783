#' The total of a year's losses
#'
#' Turns models of single losses into one of the year's total or its largest claim: gross, ceded or
#' net of reinsurance. It answers [risk_measures()], [risk_contributions()], [tail_probability()],
#' [return_level()], [layer_loss()] and the other questions, and has `mean()`, `plot()` and a year
#' loss table from [simulate()][simulate.tailrisk_annual]. A `horizon` is a number of years, for
#' independent lines without aggregate terms.
#' [update()][update.tailrisk_fit] changes any argument, and [tailrisk-models] lists the models that
#' can be a line.
#'
#' | the market's word | here |
#' |---|---|
#' | AEP, aggregate exceedance probability | [tail_probability()] with `basis = "aggregate"` |
#' | OEP, occurrence exceedance probability | the same with `basis = "occurrence"` |
#' | PML, probable maximum loss | [return_level()], on either basis |
#' | 1-in-200 | [value_at_risk()] at 0.995 |
#' | TVaR, tail value at risk | [expected_shortfall()] |
#' | AAL, average annual loss | `mean()` |
#'
#' @section What is in the total:
#' With a threshold fit, the losses under the threshold enter as observed. A [gpd_model()] has
#' none, so its total is that of the exceedances. Losses under the lowest reporting level or
#' deductible are left out, and those above it are all included; see [tailrisk-counting]. Losses
#' must not be negative, and are taken as independent of each other and of their number.
#'
#' A fit with covariates gives the year of `newdata`. Its losses under the threshold are those of
#' the same factor levels. If the scale follows time or another number, they are brought to that
#' year too, by a rank regression of all the log losses on the same terms. That is not the slope of
#' the excesses' scale, since over a fixed threshold part of inflation shows in their number.
#'
#' The number of losses is Poisson, with a warning if the yearly counts are too uneven for that
#' or have a trend that the fit does not explain. A negative binomial number with the mean \eqn{m}
#' has the variance \eqn{m + m^2 / size}.
#'
#' @section From loss to net:
#' A fit describes losses from the ground up, and a censored fit as if they had no limit. The
#' `policy` makes a loss \eqn{X} the gross claim \eqn{\min((X - deductible)^+, limit)}. Each loss
#' falls under one row, with the chance `weight`, whatever its size. The `treaty` then takes what is
#' ceded of the gross claim, and the rest is net; see [programme()].
#'
#' With `premiums = TRUE`, reinstatement premiums are added to the net and taken off what is ceded,
#' so that the two still make up the gross. Initial premiums are certain, and never included.
#'
#' @section Dependence:
#' A Gaussian or t copula joins the lines' gross yearly totals, and each line keeps its own law.
#' Given its total, a line's claims are independent of the other lines, so no event strikes two
#' lines at once. With a finite `df`, very bad years come together even at a correlation of zero.
#' The correlations are taken as known. The print shows the rank correlation of the observed years,
#' which are nearly always too few to settle it. For the Gaussian copula, a rank correlation \eqn{r}
#' belongs to the correlation \eqn{2 \sin(\pi r / 6)}.
#'
#' @section Accuracy:
#' For independent lines, the law comes from a fast Fourier transform (FFT) if the amount is a
#' function of one sum: under terms for each claim, then quota shares and stop losses on all lines,
#' and for what one layer cedes. Each answer gets a grid of its own, which is refined until it is
#' right to 1 part in \eqn{10^4}. Where that fails, as it does at levels very close to 1, the result
#' is an error. A probability that is lost in the rounding error, which happens under about
#' \eqn{10^{-10}}, is given as zero with a warning. Years in which every claim is a point mass, such
#' as a layer's limit or an observed claim, are listed one by one, so probabilities are right on and
#' beside such amounts. Where those totals are too many, a probability is that of an amount within 1
#' part in \eqn{10^4}.
#'
#' Everything else is simulated, from years that favour large claims: 65,536 of them, fewer with
#' many large claims, and up to 16 times as many until VaR 0.995 has a standard error under 0.35%.
#' Answers then have the column `mc_error`. The years follow [set.seed()] at the call of
#' `annual_loss()`. All questions see the same years, on any number of threads, and `update()` keeps
#' them, so two programmes are compared on the same claims. At most 1000 claims a year may reach a
#' layer. Smaller claims can be any number: beyond a line's 8 largest, their sum is drawn from a
#' gamma law with its three moments.
#'
#' @section Intervals:
#' They allow for the error of the tail, of the body, and of the mean and size of the count unless
#' those are given. Profile limits are solved to about four digits, in a time that grows in
#' proportion to the number of lines. Known parameters add no error.
#'
#' A fit with `method = "bayes"` gives posterior medians and credible intervals, from 4096
#' stratified draws in which the body and the count have their normal approximations. With
#' `predictive = TRUE`, each of 1024 such draws governs all the claims of a year. The draws are
#' the same each time, and answers are good to about two digits. A simulated year has 512 of them.
#'
#' Lines with and without a prior can share a year, which is then a posterior. A generalized Pareto
#' tail without a prior gets the flat one of `shape_prior()`, and any other law a prior that is
#' flat in all its parameters. With few losses such a line's posterior median can be a third above
#' its maximum-likelihood answer, most of all under a `maximum`, so give it a prior too if you can.
#'
#' @param fit A model of single losses, or a named list of them, one for each line.
#' @param per_year The mean number of all losses in a year, taken as known. The default is
#'   estimated from the time observed; see [tailrisk-time]. One value for all lines, or one for
#'   each, by name or in order. `NA`, or leaving out a name, gives a line the default. A value under
#'   half or over twice the data's gives a warning.
#' @param counts The law of that number. With `size`, the default is `"negbin"`.
#' @param size The size of a negative binomial number, taken as known. The default is estimated from
#'   the yearly counts. It is matched to the lines as `per_year` is.
#' @param treaty A [treaty()], a list of them as a tower, or a [programme()].
#' @param part With a treaty, whether to total what is kept or what is ceded.
#' @param newdata For a fit with covariates or `periods`, a data frame with one row; or one for each
#'   line, in order, or with the lines as row names or as a column.
#' @param dependence The copula's correlation matrix, whose rows are matched to the lines by name or
#'   in order; or one correlation for all pairs. By default the lines are independent.
#' @param df The degrees of freedom of a t copula, at least 1; `Inf` for the Gaussian one.
#' @param basis Whether the questions are about the year's total, or its largest claim.
#' @param policy The insurer's own terms: a data frame with any of `limit`, `deductible` and
#'   `weight`, for all lines; or by line, through a column `line`, row names or a list. Weights are
#'   scaled to add up to 1, and are equal by default. At most 1000 different terms for a line.
#' @param premiums Whether reinstatement premiums count. Each treaty with paid reinstatements then
#'   needs its `premium`.
#' @return A model of class `tailrisk_annual`. Its coefficients are the mean numbers of losses.
#'   `mean()` gives a number. `plot()` shows the chances that the total (AEP) and the largest claim
#'   (OEP) of a year exceed each amount.
#' @seealso [price_treaty()], `vignette("capital")`.
#' @references Iman, R. L. and Conover, W. J. (1982). A distribution-free approach to inducing rank
#'   correlation among input variables. *Communications in Statistics B* 11, 311-334.
#'
#' Arbenz, P., Cambou, M. and Hofert, M. (2014). An importance sampling approach for copula models
#'   in insurance. arXiv:1403.4291.
#' @examples
#' fit <- fit_gpd(subset(danish_fire, loss > 10), threshold = 10)
#' year <- annual_loss(fit)
#' year
#' risk_measures(year, level = 0.995)
#' return_level(update(year, basis = "occurrence"), 200)
#' mean(annual_loss(fit, treaty = treaty(50, 150), part = "ceded"))
#' mean(annual_loss(fit, policy = data.frame(limit = c(50, 200), weight = c(0.7, 0.3))))
#'
#' lines <- list(fire = gpd_model(0.4, 8, 10), motor = lognormal_model(0, 1))
#' set.seed(1)
#' both <- annual_loss(lines, c(3, 100), treaty = treaty(50, 150, lines = "fire"), dependence = 0.5)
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
    residuals = ,
    tail_report = refusal(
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
#' @param ... The options of [tailrisk-intervals].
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

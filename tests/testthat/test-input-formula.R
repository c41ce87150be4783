# Claims in no order of time, with covariates of every type.
mixed_claims <- function(n = 400) {
  set.seed(1)
  claims <- data.frame(
    date = as.Date("2010-01-01") + sample(0:3651, n), z = rexp(n), flag = runif(n) < 0.4,
    line = sample(c("motor", "fire", "marine"), n, TRUE), region = sample(4, n, TRUE),
    size = ordered(sample(c("s", "m", "l"), n, TRUE), c("s", "m", "l")),
    `sum insured` = runif(n), check.names = FALSE
  )
  claims$year <- decimal_year(claims$date)
  claims$kind <- factor(claims$line, c("motor", "unused", "marine", "fire"))
  claims$summed <- `contrasts<-`(factor(claims$line), value = contr.sum(3))
  claims$pair <- cbind(a = rnorm(n), b = rnorm(n))
  claims$delay <- as.difftime(rexp(n), units = "weeks")
  claims$loss <- rgpd(n, 0, exp(0.05 * (claims$year - 2010) + 0.4 * claims$flag), 0.2)
  claims
}

lm_design <- function(formula, data) {
  frame <- model.frame(formula, data, drop.unused.levels = TRUE)
  list(x = model.matrix(formula, frame), offset = model.offset(frame) %||% numeric(nrow(frame)))
}

# The fit to dated claims has the coefficients of one to lm()'s design. Returns the fit.
expect_like_lm <- function(formula, claims, new = names(claims), data = claims) {
  design <- lm_design(formula, claims)
  known <- coef(fit_gpd(claims$loss, 0, scale = ~ 0 + design$x + offset(design$offset)))
  fit <- fit_gpd(claims[c("date", "loss")], 0, scale = formula, data = data)
  label <- deparse1(formula)
  names(known)[-1] <- paste0("log_scale:", colnames(design$x))
  expect_equal(coef(fit), known, tolerance = 1e-6, label = label)
  scale <- exp(as.vector(design$x %*% known[-1] + design$offset))
  expect_equal(predict(fit)$scale, scale[order(claims$date)], tolerance = 1e-6, label = label)
  saved <- unserialize(serialize(fit, NULL))
  expect_equal(coef(update(saved)), coef(fit), label = label)
  for (rows in if (!is.null(new)) list(7, c(9, 2, 30))) {
    found <- predict(saved, claims[rows, new, drop = FALSE])$scale
    expect_equal(found, scale[rows], tolerance = 1e-6, label = label)
  }
  invisible(fit)
}

test_that("terms, factors and contrasts give the design of lm()", {
  claims <- mixed_claims()
  formulas <- c(
    ~ line, ~ 0 + line, ~ kind + year, ~ line * year, ~ line / year, ~ year + line:year,
    ~ 0 + line + poly(year, 2, raw = TRUE), ~ line * flag, ~ 0 + line:flag, ~ (line + flag + z)^2,
    ~ size * z, ~ summed, ~ pair, ~ pair * line, ~ pair:poly(z, 2) + flag, ~ date, ~ delay,
    ~ `sum insured` * size, ~ log(`sum insured`), ~ C(factor(line), contr.sum),
    ~ C(summed, helmert), ~ line + offset(z / 9) + offset(flag / 2),
    ~ C(size, contr.poly, 1), ~ relevel(factor(line), "motor"), ~ factor(region) + z:line:flag,
    ~ interaction(line, flag), ~ as.numeric(factor(line)),
    ~ line + z - z, ~ months(date), ~ I(date - min(date)), ~ pair[, "b"], ~ offset(z > 1),
    ~ I(scale(z) > 0)
  )
  for (formula in formulas) expect_like_lm(formula, claims)
  fit <- withr::with_options(
    list(contrasts = c("contr.sum", "contr.treatment")), expect_like_lm(~ line + size, claims)
  )
  expect_close(predict(fit, claims[which.min(claims$date), ])$scale, predict(fit)$scale[1])
})

test_that("what a term takes from the whole sample is kept for new rows", {
  claims <- mixed_claims()
  formulas <- c(
    ~ splines::ns(year, 3), ~ splines::bs(z, 4), ~ poly(year, 3), ~ poly(year, z, degree = 2),
    ~ scale(year), ~ I(scale(year)^2), ~ poly(year, 2)[, 2], ~ I(year - mean(year)),
    ~ I(year - year[1]), ~ cut(year, 3), ~ cut(z, quantile(z), include.lowest = TRUE),
    ~ I(z > median(z)), ~ ecdf(z)(z), ~ sapply(year, function(t) t - min(year)),
    ~ I(z / tapply(z, line, mean)[line])
  )
  for (formula in formulas) expect_like_lm(formula, claims)
  banded <- fit_gpd(claims$loss, 0, scale = ~ cut(year, 3), data = claims)
  expect_tailrisk_error(predict(banded, data.frame(year = 2030)), "formula", "whole sample")
})

test_that("a lookup is a constant, also if it is as long as the data", {
  claims <- mixed_claims()
  for (count in c(25, nrow(claims))) {
    cpi <- exp(rnorm(count))
    tab <- data.frame(year = 2009 + sample(count), cpi)
    breaks <- c(2000, 2013, 2016, 2020 + seq_len(count - 3))
    crises <- c(2011, 2015, 3000 + seq_len(count - 2))
    formulas <- c(
      ~ cpi[floor(year) - 2005], ~ offset(log(cpi[floor(year) - 2005])), ~ cut(year, breaks),
      ~ tab$cpi[match(floor(year), tab$year)], ~ tab[["cpi"]][match(floor(year), tab[["year"]])],
      ~ tab[match(floor(year), tab$year), "cpi"], ~ findInterval(year, breaks),
      ~ I(floor(year) %in% crises), ~ ifelse(floor(year) %in% crises, cpi[3], 0),
      ~ approx(tab$year, tab$cpi, year)$y,
      ~ tab$cpi[floor(year) - 2005] + tab$year[floor(year) - 2005]
    )
    for (formula in formulas) expect_like_lm(formula, claims, "year", NULL)
    rate <- c(marine = 2, fire = 3, motor = 7, rep(1, count - 3))
    expect_like_lm(~ rate[line] + rate[kind], claims, c("line", "kind"))
  }
  fit <- fit_gpd(claims[c("date", "loss")], 0, scale = ~ cpi[floor(year) - 2005])
  for (year in c(1990, 2005, 2900)) {
    expect_error(predict(fit, data.frame(year)), class = "tailrisk_error")
  }
})

test_that("maxima in any order find their index, in a table of any length", {
  set.seed(1)
  cpi <- cumsum(rexp(30, 10))
  maxima <- data.frame(date = as.Date(paste0(1991:2020, "-07-01")), loss = rgev(30, 10 * cpi))
  tab <- data.frame(year = 2020:1991, cpi = rev(cpi))
  for (rows in list(30:1, 25:1)) {
    known <- coef(fit_gev(maxima$loss[rows], location = ~ i, data = data.frame(i = cpi[rows])))
    for (formula in c(~ cpi[floor(year) - 1990], ~ tab$cpi[match(floor(year), tab$year)])) {
      fit <- fit_gev(maxima[rows, ], location = formula)
      expect_close(coef(fit), known, 1e-7)
      found <- predict(fit, data.frame(year = 2018))$location
      expect_close(found, known[2] + known[3] * cpi[28], 1e-7)
    }
  }
})

test_that("vectors of the workspace and of other tables are columns", {
  claims <- mixed_claims()
  w <- claims$z
  d <- claims
  claims$w <- w
  place <- claims$place <- sample(nrow(claims))
  cpi <- runif(nrow(claims))
  for (formula in c(~ w, ~ log(w), ~ I(w - mean(w)), ~ I(w * cpi[floor(year) - 2000]))) {
    expect_like_lm(formula, claims, c("w", "year"), NULL)
  }
  expect_like_lm(~ w[place], claims, "place", NULL)
  expect_like_lm(~ cpi[floor(year) - 2000] + cpi, cbind(claims, cpi), c("cpi", "year"), NULL)
  for (formula in c(~ d$line, ~ d[["line"]] * log(d$z), ~ d[, "line"], ~ poly(d$z, 2))) {
    expect_like_lm(formula, claims, c("line", "z"), NULL)
  }
  other <- data.frame(z = rev(w))
  expect_like_lm(~ z + other$z, claims, NULL)
  some <- claims[c("loss", "line", "z", "pair")]
  expect_equal(
    coef(fit_gpd(some$loss, 0, scale = ~ . - z, data = some)),
    coef(fit_gpd(some$loss, 0, scale = ~ line + pair, data = some))
  )
  expect_tailrisk_error(fit_gpd(some$loss, 0, scale = ~ .), "formula")
})

test_that("a term that follows the order of the rows is known for the rows of the fit", {
  claims <- mixed_claims()
  formulas <- c(
    ~ cumsum(z), ~ seq_along(year), ~ c(0, diff(z)), ~ rank(z), ~ rev(z), ~ z[order(date)],
    ~ ave(z, line), ~ c(FALSE, diff(z) > 2), ~ cumsum(z) * line
  )
  for (formula in formulas) {
    fit <- expect_like_lm(formula, claims)
    other <- transform(claims[1:2, ], z = 0.5, year = 2025)
    expect_tailrisk_error(predict(fit, other), "formula", "whole sample")
  }
  expect_like_lm(~ I(1:400), claims, NULL)
  fit <- expect_like_lm(~ cumsum(flag), claims, NULL)
  expect_equal(predict(fit, claims)$scale[order(claims$date)], predict(fit)$scale)
  expect_tailrisk_error(predict(fit, claims[1:2, ]), "formula", "whole sample")
  fit <- fit_gpd(claims$loss, 0, scale = ~ rank(z), data = claims)
  asked <- data.frame(`rank(z)` = 10, check.names = FALSE)
  expect_close(predict(fit, asked)$scale, exp(sum(coef(fit)[-1] * c(1, 10))))
  expect_equal(anova(fit)$Df, 2:3)
})

test_that("rows are dropped after the formula is evaluated, and only for its own gaps", {
  claims <- mixed_claims()
  claims$loss[c(3, 400)] <- NA
  claims$z[c(5, 8)] <- NA
  x <- claims[c("date", "loss")]
  formulas <- c(
    ~ I(year - mean(year)), ~ poly(year, 2) + z, ~ seq_along(z) + z, ~ ifelse(is.na(z), 0, z),
    ~ cut(year, c(2011, 2015, 2020))
  )
  for (formula in formulas) {
    peer <- lm(update(formula, loss ~ .), claims)
    design <- model.matrix(peer)
    fit <- quietly(fit_gpd(x, 0, scale = formula, data = claims["z"], na.rm = TRUE))
    expect_close(coef(fit), coef(fit_gpd(peer$model$loss, 0, scale = ~ 0 + design)), 1e-6)
    expect_equal(coef(quietly(update(fit))), coef(fit))
  }
  gaps <- data.frame(z = replace(claims$z, 1:60, NA))
  filled <- fit_gpd(x, 1, scale = ~ is.na(z), frequency = ~ is.na(z), data = gaps, na.rm = TRUE)
  expect_close(predict(filled, data.frame(z = NA))$scale, exp(sum(coef(filled)[2:3])))
  # Here lm() has no answer.
  kept <- complete.cases(claims["z"])
  for (formula in c(~ poly(z, 2), ~ I(z - mean(z)))) {
    fit_with <- function(rows, ...) {
      coef(fit_gpd(claims$year[rows], 2012, scale = formula, shape = 0, data = claims[rows, ], ...))
    }
    expect_equal(fit_with(TRUE, na.rm = TRUE), fit_with(kept))
    expect_tailrisk_error(fit_with(TRUE), "missing", "z.*row 5")
  }
})

test_that("functions of every make can stand in a formula", {
  claims <- mixed_claims()
  index <- splinefun(2009:2021, 1.05^(0:12))
  steps <- approxfun(2009:2021, sqrt(0:12))
  share <- ecdf(runif(50, 2010, 2020))
  x <- 3
  calls <- 0
  doubled <- function(t) {
    x <- x * 2
    (t - 2010) / x
  }
  counting <- function(t) {
    calls <<- calls + 1
    t - 2010
  }
  halved <- function(n) if (n < 1) 0 else 1 + other_half(n)
  other_half <- function(n) halved(n / 2)
  settings <- list(centre = 2015, bend = function(t) abs(t - settings$centre))
  vectorised <- Vectorize(function(t) max(t, 2015))
  age <- function(t) UseMethod("age")
  assign("age.default", function(t) t - x)
  formulas <- c(
    ~ offset(log(index(year))), ~ steps(year), ~ share(year), ~ doubled(year), ~ counting(year),
    ~ sapply(year - 2010, halved), ~ vapply(year, \(t) sin(t), 0), ~ settings$bend(year),
    ~ sapply(year, "doubled"), ~ vectorised(year), ~ age(year), ~ (function(z) z^2)(year - 2015)
  )
  for (formula in formulas) expect_like_lm(formula, claims, "year", NULL)
})

test_that("a fit keeps no large object that its formula does not read", {
  claims <- mixed_claims()
  make <- function() {
    ballast <- runif(1e6)
    centre <- 2015
    big <- data.frame(year = 2010:2019, cpi = runif(10))
    big$wide <- matrix(runif(1e6), 10)
    d <- claims
    d$wide <- matrix(runif(4e5), 400)
    bend <- function(t) {
      ballast <- t - centre
      abs(ballast) * big$cpi[1]
    }
    index <- splinefun(big$year, big$cpi)
    model <- lm(cpi ~ poly(I(year - centre), 2), big[1:2])
    c(
      ~ predict(model, data.frame(year = year)),
      ~ year, ~ bend(year), ~ index(year), ~ big$cpi[match(floor(year), big$year)], ~ d$line,
      ~ big[floor(year) - 2009, "cpi"], ~ sapply(year, function(ballast) ballast^2), ~ rank(d$z)
    )
  }
  for (formula in make()) {
    fit <- fit_gpd(claims[c("date", "loss")], 0, scale = formula)
    expect_lt(length(serialize(fit, NULL)), 1.5e5, label = deparse1(formula))
  }
  expect_like_lm(make()[[1]], claims, new = "year")
})

test_that("a fit made beside S4 generics answers in another process", {
  skip_on_cran()
  skip_if_not_installed("timeSeries")
  file <- withr::local_tempfile()
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), R_TESTS = "")
  run <- function(...) {
    script <- withr::local_tempfile(lines = c("library(tailrisk)", ...))
    system2(file.path(R.home("bin"), "Rscript"), shQuote(c(script, file)), stdout = TRUE)
  }
  asked <- "lapply(fits, function(fit) predict(fit, data.frame(year = 1984.5))$scale)"
  made <- run(
    "for (name in c('Matrix', 'stats4', 'timeSeries')) {",
    "  suppressMessages(suppressWarnings(require(name, character.only = TRUE)))",
    "}",
    "index <- splinefun(1979:1992, 1.05^(0:13)); cpi <- sqrt(1:12); x <- 2",
    "centred <- function(t) { x <- x * 2; (t - mean(c(1980, 1990))) / median(x) }",
    "contr_own <- function(n, ...) contr.sum(n); options(contrasts = c('contr_own', 'contr.poly'))",
    "formulas <- c(~ I(year - mean(year)), ~ scale(year), ~ offset(log(index(year))),",
    "  ~ centred(year), ~ cpi[floor(year) - 1979], ~ rowMeans(cbind(year, 1)), ~ I(year > 1985),",
    "  ~ splines::ns(year, 2), ~ cut(year, quantile(year), include.lowest = TRUE))",
    "fits <- lapply(formulas, function(formula) fit_gpd(danish_fire, 10, scale = formula))",
    "saveRDS(fits, commandArgs(TRUE), compress = FALSE)", sprintf("dput(%s)", asked)
  )
  expect_lt(file.size(file), 2e6)
  expect_length(eval(str2expression(made)), 9)
  expect_equal(run("fits <- readRDS(commandArgs(TRUE))", sprintf("dput(%s)", asked)), made)
})

test_that("the frequency of any formula is that of glm()", {
  claims <- mixed_claims(1500)
  claims$year <- floor(claims$year)
  cpi <- exp(rnorm(nrow(claims), 0, 0.2))
  tab <- data.frame(year = 2019:2010, premium = runif(10, 1, 2))
  index <- splinefun(tab$year, tab$premium)
  counts <- aggregate(list(n = claims$loss > 1), claims[c("year", "line")], sum)
  history <- as_claims(claims[c("date", "loss", "line")], data.frame(year = 2010:2019))
  tight <- list(epsilon = 1e-13)
  formulas <- c(
    ~ cpi[year - 2000] + line, ~ C(factor(line), contr.sum) * I(year - 2015),
    ~ offset(log(index(year))),
    ~ log(tab$premium[match(year, tab$year)]), ~ cut(year, c(2000, 2013, 2020))
  )
  for (formula in formulas) {
    fit_with <- function(x, ...) coef(fit_gpd(x, 1, frequency = formula, ...))[-(1:2)]
    logit <- glm(update(formula, loss > 1 ~ .), binomial, claims, control = tight)
    expect_close(fit_with(claims$loss, data = claims), coef(logit), 1e-6)
    by <- c("year", intersect("line", all.vars(formula)))
    cells <- aggregate(counts["n"], counts[by], sum)
    yearly <- coef(glm(update(formula, n ~ .), poisson, cells, control = tight))
    expect_close(fit_with(history), yearly, 1e-6)
    expect_close(fit_with(claims$loss, data = claims, years = 10), yearly, 1e-6)
  }
})

test_that("cells of time find the value of a lookup, a band or another table's column", {
  claims <- mixed_claims(1500)
  x <- claims[c("date", "loss")]
  cpi <- runif(nrow(claims))
  own <- data.frame(index = cpi[floor(claims$year) - 2000], line = claims$line)
  for (fitter in list(
    function(formula, ...) fit_gpd(x, 1, frequency = formula, ...),
    function(formula, ...) fit_point_process(x, 1, location = formula, ...)
  )) {
    expect_close(
      coef(fitter(~ cpi[floor(year) - 2000] + own$line)), coef(fitter(~ index + line, data = own)),
      1e-6
    )
    banded <- fitter(~ cut(year, quantile(year, 0:2 / 2), include.lowest = TRUE))
    early <- claims$year <= median(claims$year)
    expect_close(
      predict(banded, data.frame(year = 2011))$per_year,
      sum(x$loss[early] > 1) / (median(claims$year) - 2010), 0.05
    )
  }
})

test_that("a variable `year` that the dates override gives a warning", {
  claims <- mixed_claims()
  x <- claims[c("date", "loss")]
  dated <- coef(fit_gpd(x, 0, scale = ~ year))
  year <- claims$year
  expect_equal(coef(fit_gpd(x, 0, scale = ~ year)), dated)
  year <- floor(year) - 2010
  expect_tailrisk_warning(fit <- fit_gpd(x, 0, scale = ~ year, shape = ~ year), "year", "dates")
  expect_equal(coef(update(fit, shape = NULL)), dated)
  expect_equal(coef(fit_gpd(x, 0, scale = ~ year, data = claims)), dated)
})

test_that("a covariate of another length is refused", {
  claims <- mixed_claims()
  for (count in c(1, 399, 401)) {
    w <- runif(count)
    d <- data.frame(w)
    for (formula in c(~ w, ~ log(w), ~ year + d$w, ~ offset(w), if (count > 1) ~ I(w * year))) {
      expect_tailrisk_error(fit_gpd(claims[c("date", "loss")], 0, scale = formula), "length", "w")
    }
  }
  for (formula in c(~ line, ~ factor(line), ~ log(premium))) {
    expect_tailrisk_error(fit_gpd(claims$loss, 0, scale = formula), "covariate", "line|premium")
  }
})

test_that("a variable that is no column of numbers or levels is refused", {
  claims <- mixed_claims()
  fit_with <- function(formula) fit_gpd(claims$loss, 0, scale = formula, data = claims)
  for (formula in c(~ cbind(z > 1, z > 2), ~ cbind(line, line), ~ as.complex(z), ~ claims)) {
    expect_tailrisk_error(fit_with(formula), "type")
  }
  for (formula in c(~ offset(line), ~ offset(kind), ~ offset(pair))) {
    expect_tailrisk_error(fit_with(formula), "argument", "offset")
  }
  delayed <- fit_with(~ delay)
  expect_close(
    predict(delayed, data.frame(delay = as.difftime(14, units = "days")))$scale,
    exp(sum(coef(delayed)[-1] * 1:2))
  )
  expect_draws(delayed)
})

test_that("levels that are made from numbers do not depend on the decimal mark", {
  claims <- mixed_claims()
  fitting <- function() {
    formula <- ~ factor(region / 2) + cut(z, c(0, 0.5, 1.5, Inf))
    fit_gpd(claims$loss, 0, scale = formula, data = claims)
  }
  with_comma <- function(code) withr::with_options(list(OutDec = ","), code)
  expected <- predict(fitting(), claims[1:9, ])
  expect_equal(predict(with_comma(fitting()), claims[1:9, ]), expected)
  fit <- fitting()
  expect_equal(with_comma(predict(fit, claims[1:9, ])), expected)
})

test_that("the plot keeps to the years of the data where a formula has no others", {
  set.seed(1)
  years <- setdiff(1951:2000, 1970:1974)
  index <- setNames(runif(length(years)), years)
  data <- data.frame(year = rep(years, 15))
  x <- rgev(nrow(data), 10 * index[as.character(data$year)], 1, 0.1)
  drawn <- function(formula) {
    fit <- fit_gev(x, location = formula, data = data)
    list(fit = fit, curve = autoplot(fit, "covariate", interval = "none")$data)
  }
  tables <- c(~ index[as.character(year)], ~ index[match(year, years)], ~ factor(year))
  for (found in lapply(tables, drawn)) {
    along <- found$curve$along
    expect_true(all(along %in% years))
    expect_equal(range(along), range(years))
    own <- predict(found$fit, data.frame(year = along))
    expect_equal(found$curve$estimate, qgev(0.99, own$location, own$scale, own$shape))
  }
  expect_equal(drawn(~ year)$curve$along, seq(1951, 2000, length.out = 25))
})

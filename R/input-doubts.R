# The faults of the data that ruin a fit and are cheap enough for each fit to look for.

# as_series(), or as_record() as `read`, for a model of losses. One look clears a bare vector that
# holds nothing to doubt.
as_loss_series <- function(x, na.rm, years = NULL, sampling = NULL, read = as_series) {
  check_flag(na.rm)
  series <- bare_series(x) %||% doubted_series(x, na.rm, read)
  if (is.null(years) && is.null(sampling)) series else with_time(series, years, sampling)
}

# NULL unless `x` is a bare vector of finite numbers that cannot be prices. The core is called
# directly, as in new_gpd_fit().
bare_series <- function(x) {
  if (is.double(x) && is.null(attributes(x)) && .Call(`_tailrisk_core_beyond_doubt`, x)) {
    list(value = x, date = NULL, per_year = NULL, row = NULL)
  }
}

doubted_series <- function(x, na.rm, read) {
  if (is.double(x) && has_kind(x)) return(as_loss_series(unclass(x), na.rm, read = read))
  if (is_kept_input(x)) return(x$series)
  series <- read(x, na.rm)
  found <- not_losses(series$value, column_names(x))
  if (!is.null(found)) warn_tailrisk("not_losses", found$detail, found$advice)
  series
}

column_names <- function(x) if (is.list(x)) names(x) else dimnames(x)[[2L]]

# The `detail` and `advice` if the values or the `names` of their columns are not those of losses.
not_losses <- function(value, names) {
  if (core_steps_like_prices(value) && walks_like_prices(value)) {
    return(list(
      detail = "`x` looks like prices: all positive, and each close to the last.",
      advice = "Turn prices into losses with `as_losses(x, from = \"prices\")`."
    ))
  }
  if (is.null(names) || any(names == "loss", na.rm = TRUE) || min(value) >= 0) return(NULL)
  named_as_gains(names)
}

# The squared steps of a random walk add up to about 6 times its variance. Those of a series that
# returns to its mean, such as a river's flow, grow with its length. Sorted losses step one way.
walks_like_prices <- function(value) {
  if (min(value) <= 0) return(FALSE)
  value <- utils::tail(value, 1e5) / max(value)
  step <- diff(value)
  mean(step^2) < min(max(60 / length(value), 0.005), 0.5) * stats::var(value) &&
    min(sum(step > 0), sum(step < 0)) > 0.1 * sum(step != 0)
}

gain_names <- c(
  pnl = "p[n&_.]*l|p.?and.?l|profits?|gains?|earnings",
  returns = "(log|simple|daily|excess)?(returns?|rets?|rtn)"
)

# RTN, RET.N and PNL US Equity are shares, whatever their letters spell.
ticker_pattern <- "^([A-Z]+:)?[A-Z]{2,4}([.][A-Z]{1,2}|[.]Close|[.]Adjusted| [A-Z]{2}( Equity)?)?$"

named_as_gains <- function(names) {
  ascii <- gsub("[^ -~]", "_", names, perl = TRUE, useBytes = TRUE)
  words <- lower_case(gsub("([a-z]{2})([A-Z])", "\\1_\\2", ascii, perl = TRUE))
  exempt <- matches(words, "(^|[^a-z])(neg|minus)|(?<!and.|profit.)loss") |
    matches(ascii, ticker_pattern)
  for (from in names(gain_names)) {
    found <- matches(words, sprintf("(^|[^a-z])(%s)($|[^a-z])", gain_names[[from]])) & !exempt
    if (!any(found)) next
    return(list(
      detail = sprintf(
        "The column %s suggests that gains are positive, but they are taken as losses.",
        quoted(names[found][1])
      ),
      advice = sprintf(
        "Use `as_losses(x, from = \"%s\")`. If it does hold losses, name it `loss`.", from
      )
    ))
  }
  NULL
}

# How many of the largest losses `top` sit at a cap: 0 unless the largest value is repeated more
# often than the ties among the next ones explain.
count_at_cap <- function(top) {
  piled <- sum(top == max(top))
  if (piled < 3L) return(0L)
  next_ones <- rle(core_descending(top))$lengths[-1]
  chance <- function(size) pile_chance(piled, utils::head(next_ones, size))
  if (chance(20) < 0.0025 || chance(3) < 0.0005) piled else 0L
}

# The chance that one amount is `piled` so high, if ties fell alike on it and on the amounts `near`.
pile_chance <- function(piled, near) {
  stats::pbinom(piled - 2, piled - 1 + sum(near - 1), 1 / (length(near) + 1), lower.tail = FALSE)
}

describe_cap <- function(count, cap) {
  paste0(format_count(count), " losses sit at ", format_number(cap, 7), ", which looks like a cap.")
}

cap_advice <- "The tail then seems too light. Mark them with `censored` in `fit_gpd()`."

# `top` holds the modelled losses, less `offset`.
warn_cap <- function(top, offset = 0) {
  count <- count_at_cap(top)
  if (count > 0L) warn_tailrisk("cap", describe_cap(count, offset + max(top)), cap_advice)
}

# A cap shows in the money of each claim's own year. A user who gave `censored` has looked for it.
warn_record_cap <- function(series, rows, censored = NULL) {
  if (is.null(censored %||% series[["censored"]])) warn_cap(largest_nominal(series, rows, 1000))
}

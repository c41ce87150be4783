# A largest possible loss, at which a generalized Pareto tail is truncated.

# NULL for none.
check_maximum <- function(maximum, method = "mle") {
  if (is.null(maximum) || identical(unname(maximum), Inf)) return(NULL)
  if (method == "pwm") {
    stop_argument("method", "\"mle\" or \"bayes\" when a `maximum` is given", method)
  }
  check_number(maximum)
}

check_under_maximum <- function(series, maximum) {
  value <- series$value
  named <- sprintf("`maximum` = %s", format_number(maximum, 7))
  if (any(value > maximum)) {
    stop_tailrisk(
      "maximum",
      sprintf(
        "%s above %s. The largest is %s.",
        count_of(sum(value > maximum), "loss lies", "losses lie"), named,
        format_number(max(value), 7)
      ),
      paste(
        "No loss can exceed it, so raise it, in the unit and at the prices of the fitted losses.",
        policy_limit_advice
      )
    )
  }
  reached <- value == maximum
  if (any(reached & series[["censored"]] %||% FALSE)) {
    stop_tailrisk(
      "maximum", sprintf("A censored loss is at %s, though none can be larger.", named),
      paste("Raise it or leave it out.", policy_limit_advice)
    )
  }
  if (sum(reached) > 1) {
    warn_tailrisk(
      "maximum",
      sprintf("%s losses equal %s, but a truncated law has no mass there.", sum(reached), named),
      policy_limit_advice
    )
  }
}

policy_limit_advice <- paste(
  "A policy limit is no maximum: mark the losses at it as `censored`, and give it to",
  "`annual_loss()` as `policy`."
)

# That of the fit's tail, or NULL.
loss_maximum <- function(fit) model_of(fit)$pieces(fit)$tail[["maximum"]]

describe_maximum <- function(fit) {
  maximum <- loss_maximum(fit)
  if (!is.null(maximum)) paste("Truncated at the largest possible loss,", format_number(maximum, 7))
}

# How an infinite mean can be mended, for a fit or for one of a year's lines.
maximum_advice <- function(fit) {
  fits <- c(list(fit), lapply(fit[["lines"]], `[[`, "fit"))
  if (any(vapply(fits, function(one) takes(one, "maximum") && is.null(loss_maximum(one)), NA))) {
    "If there is a largest possible loss, give it as `maximum`; see `help(fit_gpd)`."
  }
}

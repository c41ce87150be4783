# The page on a year of claims, from analyse_year() and an analyse_line() for some of its `lines`.

compose_year <- function(script, year, lines, subject, model) {
  cautions <- rbind(year_cautions(script, year), do.call(rbind, lapply(lines, `[[`, "cautions")))
  list(
    subject = c(subject, describe_year_claims(year), describe_terms(year$treaty)),
    front = list(figure_html(year$rows, year$conf), price_html(year)),
    notes = c(describe_year_figures(year), model, describe_intervals(year$model, year$interval)),
    cautions = cautions,
    leading = list(history_section(year, lines), allocation_section(year), across_section(lines)),
    evidence = list(year_section(year, lines), treaty_section(year), lapply(lines, tail_sections)),
    terms = c(
      measure_terms("claim"), "The total of 1 year in 200 is VaR at 99.5% of a year's total.",
      "A layer of A xs B pays the part of a claim above B, up to A."[!is.null(year$treaty)],
      interval_term(year$conf, year$model$method == "bayes")
    )
  )
}

# The mean, the 1-in-200 and for a total the capital.
year_rows <- function(year, view) {
  name <- view_name(year, view)
  tables <- lapply(year$views[[view]][c("mean", "var")], `[[`, "value")
  both <- function(column) unname(vapply(tables, function(table) table[[column]] %||% NA_real_, 0))
  capital <- diff(both("estimate"))
  labels <- c(paste0(name, c(", mean", ", 1 year in 200")), sub("total", "capital", name))
  rows <- figure_rows(upper_first(labels), "One year", data.frame(
    estimate = c(both("estimate"), if (is.finite(capital)) capital else NA),
    lower = c(both("lower"), NA), upper = c(both("upper"), NA)
  ))
  rows$text <- format_together(rows$estimate)
  if (year$model$basis == "aggregate") rows else rows[1:2, ]
}

# What a reader must know of the claims in the total.
describe_year_claims <- function(year) {
  lines <- year$model$lines
  floors <- vapply(lines, line_floor, 0)
  cut <- which(floors > 0)
  several <- length(lines) > 1
  per_year <- format_amount(lines[[1]]$per_year)
  mixed <- any(vapply(lines, function(line) isTRUE(line$size < Inf), NA))
  c(
    paste0(
      if (!several) sprintf("A year has %s claims on average. ", per_year),
      "The number of claims is ", if (mixed) "negative binomial." else "Poisson."
    ),
    if (length(cut) > 0) {
      sprintf("Claims are in the total only from %s.", list_words(
        paste0(plot_number(floors[cut]), if (several) paste(" for", names(lines)[cut]))
      ))
    }
  )
}

describe_year_figures <- function(year) {
  model <- year$model
  c(
    if (model$basis == "aggregate") {
      "Capital is the total of 1 year in 200 less the mean, and about as uncertain as that total."
    },
    if (model$premiums) {
      "Reinstatement premiums are in the net figures; other premiums are not included."
    } else {
      "Premiums are not included."
    },
    if (!is.null(model$policy)) "Gross claims are after the policies' limits and deductibles.",
    sprintf("%s.", describe_year_copula(model)),
    grep("^Simulat", attr(year$views[[length(year$views)]]$var$value, "notes"), value = TRUE)
  )
}

describe_terms <- function(cover) {
  layers <- cover_layers(cover)
  if (length(layers) == 0) return(NULL)
  text <- vapply(layers, describe_treaty, "")
  stages <- vapply(split(text, layer_stages(layers)), paste, "", collapse = "; and ")
  paste0(
    if (length(layers) > 1) "Treaties: " else "Treaty: ", paste(stages, collapse = "; then "), "."
  )
}

# A quota share or a stop loss goes by that name, as it does in a programme.
layer_labels <- function(cover) {
  layers <- cover_layers(cover)
  market <- vapply(layers, function(terms) layer_name(terms, whole_loss_name(terms)), "")
  unname(ifelse(names(layers) == vapply(layers, layer_name, ""), market, names(layers)))
}

# The rows of one quantity of the prices, in the order of the layers.
price_rows <- function(year, quantity) {
  plain_frame(year$price$value)[year$price$value$quantity == quantity, ]
}

price_html <- function(year) {
  if (is.null(year$price$value)) return(NULL)
  layers <- cover_layers(year$treaty)
  amounts <- function(quantity, shown = TRUE) {
    values <- price_rows(year, quantity)$estimate
    ifelse(shown & !is.na(values), format_amount(values), "")
  }
  html_table(class = "many", filled_columns(c(
    list("Price for a year" = layer_labels(year$treaty)),
    estimate_columns(price_rows(year, "expected_loss"), year$conf, "Expected payment"),
    list(
      "Initial premium, unloaded" = amounts("premium", vapply(layers, has_paid_reinstatements, NA)),
      "Burning cost" = amounts("burning_cost")
    )
  )))
}

treaty_section <- function(year) {
  if (is.null(year$price$value)) return(NULL)
  layers <- cover_layers(year$treaty)
  chance <- function(quantity, shown = TRUE) {
    rows <- price_rows(year, quantity)
    rows[c("estimate", "lower", "upper")] <- 100 * rows[c("estimate", "lower", "upper")]
    ifelse(rep_len(shown, nrow(rows)), format_with_range(rows), "")
  }
  html_section(
    "The treaty",
    html_text(c(
      if (!all(is.na(price_rows(year, "burning_cost")$estimate))) {
        "The burning cost on the first page is the mean payment on the observed claims."
      },
      if (any(vapply(layers, has_paid_reinstatements, NA))) {
        "The initial premium pays the expected loss together with those for reinstatements."
      },
      if (!is_known(year$model)) sprintf("%s intervals are in brackets.", format_level(year$conf))
    )),
    html_table(class = "many", filled_columns(list(
      Layer = layer_labels(year$treaty),
      "Standard deviation of a year's payment" = format_with_range(price_rows(year, "sd")),
      "Chance of any payment, in %" = chance("attach"),
      "Chance that the cover is used up, in %" =
        chance("exhaust", vapply(layers, `[[`, 0, "aggregate_limit") < Inf)
    )))
  )
}

history_section <- function(year, lines) {
  lines <- Filter(function(line) !is.null(line$history$all), lines)
  if (length(lines) == 0) return(NULL)
  several <- length(year$model$lines) > 1
  indexed <- any(vapply(lines, function(line) !is.null(line$series$periods), NA))
  html_section(
    "Year by year",
    html_text(c(
      if (several) "The total of each line's claims, gross." else "The claims of each year.",
      if (indexed) {
        paste(
          "As-if figures are at the prices and the exposure of the year that the report is for,",
          "with the claims that went unrecorded or are still to be reported."
        )
      } else {
        "There is no allowance for inflation or growth."
      },
      if (!is.null(year$model$policy)) "They are before the policies' limits and deductibles."
    )),
    html_table(if (several) lines_by_year(lines, indexed) else line_by_year(lines[[1]], indexed)),
    if (!several && lines[[1]]$history$whole) history_plots(lines[[1]])
  )
}

line_by_year <- function(line, indexed) {
  all <- line$history$all
  ceded <- line$history$ceded
  total <- if (indexed) "as_if" else "ceded"
  amounts <- c(
    list("Total as listed" = all$ceded), if (indexed) list("Total as if" = all$as_if),
    if (!is.null(ceded)) {
      paid <- group_sums(ceded[[total]], match(ceded$year, all$year))
      names <- paste0(c("Ceded", "Net"), if (indexed) " as if")
      stats::setNames(list(paid, all[[total]] - paid), names)
    }
  )
  if (!is.null(line$series$periods$table$index)) names(amounts)[1] <- "Total, indexed"
  if (!indexed) names(amounts)[1] <- "Total"
  exposed <- line$history$whole && !is.null(line$series$periods$table$exposure)
  c(
    list(Year = as.character(all$year)),
    if (exposed) list(Exposure = format_together(all$exposure)),
    list(Claims = format_count(all$claims)), columns_together(amounts)
  )
}

lines_by_year <- function(lines, indexed) {
  years <- sort(unique(unlist(lapply(lines, function(line) line$history$all$year))))
  amounts <- lapply(lines, function(line) {
    all <- line$history$all
    all[[if (is.null(line$series$periods)) "ceded" else "as_if"]][match(years, all$year)]
  })
  names(amounts) <- vapply(lines, `[[`, "", "prefix")
  if (length(lines) > 1) amounts <- c(amounts, list(Together = Reduce(`+`, amounts)))
  if (indexed) names(amounts) <- paste0(names(amounts), ", as if")
  c(list(Year = as.character(years)), columns_together(amounts))
}

history_plots <- function(line) {
  if (is.null(line$series$periods) || length(counting_fit(line$fit)$threshold) > 1) return(NULL)
  html_figures(lapply(c("counts", "costs"), function(which) {
    html_plot(
      autoplot(as_claims(line$fit), line$fit, which, line$conf), paste("The", which, "by year"),
      if (which == "costs") line$unit
    )
  }))
}

allocation_section <- function(year) {
  if (is.null(year$parts)) return(NULL)
  heading <- "Where the risk comes from"
  own <- year$parts[[year$view]]
  if (is.null(own$value)) return(html_section(heading, html_failure(own$note)))
  rows <- plain_frame(own$value)
  others <- year$parts[names(year$parts) != year$view]
  others <- Filter(length, lapply(others, function(part) part$value$estimate))
  name <- if (is.null(year$treaty)) "Contribution" else upper_first(year$view)
  html_section(
    heading,
    html_text(c(
      sprintf("The contributions of the lines add up to %s (Euler's rule).", year$figure$words),
      "Standalone is that figure for a line on its own.",
      sprintf("Those figures add up to %s.", format_amount(sum(rows$standalone))),
      if (any(rows$estimate > 1.02 * rows$standalone)) {
        "A contribution to VaR can exceed its standalone figure, since VaR is not subadditive."
      }
    )),
    html_table(c(
      list(Line = rows$series),
      stats::setNames(lapply(others, format_together), upper_first(names(others))),
      estimate_columns(cbind(rows, text = format_together(rows$estimate)), year$conf, name),
      list(Share = format_share(rows$share), Standalone = format_together(rows$standalone))
    ))
  )
}

year_section <- function(year, lines) {
  model <- year$model
  rows <- lapply(names(year$views), function(view) {
    own <- year$views[[view]]
    name <- upper_first(view_name(year, view))
    periods <- plot_number(1 / (1 - own$others$level), 3)
    rbind(
      figure_rows(sprintf("%s, 1 year in %s", name, periods), "One year", own$others),
      figure_rows(paste0(name, ", VaR at 99.5%"), describe_horizon(year$horizon), own$years$value)
    )
  })
  assumed <- lapply(names(model$lines), function(name) {
    text <- describe_line(model$lines[[name]], "", model$policy[[name]], model$method == "bayes")
    paste0(if (length(model$lines) > 1) paste0(name, ". "), plain_words(paste0(text, ".")))
  })
  left <- sum(!vapply(model$lines, function(line) is_known(line$fit), NA)) - length(lines)
  html_section(
    "The model of a year",
    html_list(assumed),
    html_text(c(
      "The claims of a line are independent of each other and of their number.",
      describe_observed_dependence(model$lines),
      if (left > 0) {
        sprintf("This report does not examine the fits of %s.", count_of(left, "smaller line"))
      }
    )),
    figure_html(do.call(rbind, rows), year$conf), html_text(describe_missing_years(year), "note"),
    html_figures(lapply(unname(year$views), function(view) {
      html_plot(autoplot(view$model, interval = "none"), "The chance of each total", year$unit, 3.2)
    }))
  )
}

describe_missing_years <- function(year) {
  failed <- Filter(function(view) !is.null(view$years) && is.null(view$years$value), year$views)
  sprintf(
    "There is no %s of several years: a copula and aggregate terms hold for one year only.",
    vapply(names(failed), view_name, "", year = year)
  )
}

# The part of a report on a year of claims, and on a treaty.

is_claims <- function(fit) {
  series <- fit$series
  time <- observed_time(series)
  is_about(fit, "loss") && min(series$value) >= 0 && time$sampling == "events" &&
    !is.null(time$years)
}

# The level of solvency rules: one year in 200.
solvency_level <- 0.995

analyse_year <- function(script, analysis) {
  cases <- named_input(script, "newdata")
  total <- function(...) call_of("annual_loss", quote(fit), ..., newdata = cases)
  poisson <- attempt(eval(total(), script$values))
  uneven <- grepl("variance of Poisson counts", poisson$note, fixed = TRUE) && !is.null(
    attempt(eval(total(counts = "negbin"), script$values))$value
  )
  counts <- if (uneven) "negbin"
  gross <- run_step(script, "year", total(counts = counts))
  if (is.null(gross$value)) return(list(note = gross$note))
  figures <- function(name) {
    ask_year <- function(question, at) {
      question_call(analysis, question, at, fit = as.name(name), interval = NULL)
    }
    mean <- run_step(script, paste0(name, "_mean"), ask_year("layer_loss", 0))
    var <- run_step(script, paste0(name, "_var"), ask_year("value_at_risk", c(0.9, solvency_level)))
    list(model = script_input(script, name), mean = mean$value, var = var$value, note = var$note)
  }
  year <- list(gross = figures("year"), note = gross$note, terms = script_input(script, "terms"))
  if (is.null(year$terms)) return(year)
  pricing <- question_call(
    analysis, "price_treaty", quote(terms), fit = quote(year), interval = NULL
  )
  year$price <- run_step(script, "price", pricing)
  net <- run_step(script, "net", total(counts = counts, treaty = quote(terms)))
  year$net <- if (is.null(net$value)) list(note = net$note) else figures("net")
  if (length(cover_layers(year$terms)) > 1 && !is.null(net$value)) {
    run_step(script, "ceded", call_of("update", quote(net), part = "ceded"))
    mean <- question_call(analysis, "layer_loss", 0, fit = quote(ceded), interval = NULL)
    year$ceded <- run_step(script, "ceded_mean", mean)$value
  }
  year
}

total_rows <- function(part, name) {
  rbind(
    figure_rows(paste0(name, ", mean"), "One year", part$mean),
    figure_rows(paste0(name, ", 1 year in ", c(10, 200)), "One year", part$var)
  )
}

year_figures <- function(year) {
  price <- year$price$value
  rbind(
    figure_rows("Total of all claims, mean", "One year", year$gross$mean),
    figure_rows("Total, 1 year in 200", "One year", year$gross$var[2, ]),
    figure_rows("The same, net of the treaty", "One year", year$net$var[2, ]),
    figure_rows(
      if (is.null(year$ceded)) "The treaty's expected payment" else "Expected payments, all layers",
      "One year", year$ceded %||% price[1, ]
    )
  )
}

year_cautions <- function(year) {
  failed <- c(
    if (!is.null(year) && is.null(year$gross$var)) {
      paste("The year's total could not be computed.", year$gross$note %||% year$note)
    },
    if (!is.null(year$price) && is.null(year$price$value)) {
      paste("The treaty could not be priced.", year$price$note)
    }
  )
  caution(8, plain_words(failed))
}

year_sections <- function(analysis) {
  year <- analysis$year
  heading <- "The total of a year"
  if (is.null(year)) {
    undated <- min(analysis$series$value) >= 0 && is.null(fit_years(analysis$fit)) &&
      !analysis$maxima
    return(if (undated) {
      html_section(heading, html_text("This needs the dates of the losses, or the years observed."))
    })
  }
  if (is.null(year$gross$var)) {
    return(html_section(heading, html_failure(year$gross$note %||% year$note)))
  }
  line <- year$gross$model$lines[[1]]
  list(
    html_section(
      heading,
      html_text(c(
        sprintf(
          "A year has %s claims on average. Their number is taken as %s, and their sizes as %s",
          format_amount(line$per_year),
          if (isTRUE(line$size < Inf)) "negative binomial, since years are uneven" else "Poisson",
          "independent. Premiums are not included."
        ),
        plain_words(year$note)
      )),
      figure_html(
        rbind(total_rows(year$gross, "Total"), total_rows(year$net, "Net of the treaty")), analysis
      ),
      html_text(plain_words(c(year$net$note, simulation_notes(year$net$var))), "note"),
      html_figures(
        html_plot(
          autoplot(year$gross$model, interval = "none"), "The chance of each total", analysis$unit
        ),
        if (!is.null(year$net$var)) {
          html_plot(
            autoplot(year$net$model, interval = "none"), "The same, net of the treaty",
            analysis$unit
          )
        }
      )
    ),
    if (!is.null(year$terms)) treaty_section(year, analysis)
  )
}

simulation_notes <- function(table) grep("^Simulat", attr(table, "notes"), value = TRUE)

check_reported_cover <- function(cover) {
  layers <- cover_layers(check_cover(cover))
  if (length(named_lines(layers)) > 0) {
    stop_tailrisk(
      "line", "A report is on the losses of one line, but a treaty names its `lines`.",
      "Leave out `lines`. For several lines, use `annual_loss()`."
    )
  }
  check_overlaps(layers)
}

describe_terms <- function(cover) {
  layers <- cover_layers(cover)
  text <- vapply(layers, describe_treaty, "")
  stages <- vapply(split(text, layer_stages(layers)), paste, "", collapse = "; and ")
  paste0(
    if (length(layers) > 1) "Treaties: " else "Treaty: ", paste(stages, collapse = "; then "), "."
  )
}

treaty_section <- function(year, analysis) {
  price <- year$price$value
  terms <- html_text(describe_terms(year$terms))
  if (is.null(price)) return(html_section("The treaty", terms, html_failure(year$price$note)))
  labels <- c(
    expected_loss = "Expected payment", sd = "Its standard deviation",
    premium = "Initial premium, without loading", attach = "Chance of any payment, in %",
    exhaust = "Chance that the cover is used up, in %",
    burning_cost = "Mean payment on the observed claims"
  )
  layers <- cover_layers(year$terms)
  layer <- price[["layer"]] %||% names(layers)
  named <- if (length(layers) > 1) paste0(layer, ": ")
  rows <- figure_rows(paste0(named, labels[price$quantity]), "One year", price)
  chance <- price$quantity %in% c("attach", "exhaust")
  limits <- c("estimate", "lower", "upper")
  rows[chance, limits] <- 100 * rows[chance, limits]
  limited <- vapply(layers, `[[`, 0, "aggregate_limit")[layer] < Inf
  kept <- !is.na(rows$estimate) & (price$quantity != "exhaust" | limited)
  html_section("The treaty", terms, figure_html(rows[kept, ], analysis))
}

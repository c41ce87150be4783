#' Combine treaties into a reinsurance programme
#'
#' Lists treaties in their inuring order: each argument applies to the losses net of the arguments
#' before it. A programme can be used wherever a [treaty()] can.
#'
#' @section Towers:
#' An argument can be a list of treaties, called a *tower*. All layers of a tower apply to the same
#' losses, and together they must not cede more than 100% of any part of a loss. A tower can also
#' hold treaties on different `lines`, and several shares of one layer.
#'
#' @section Order:
#' The order of the arguments matters. A quota share placed before an excess-of-loss layer reduces
#' the claims that reach the layer. Placed after the layer, it shares the insurer's retention.
#'
#' Claims pass through the programme one at a time, in the order in which they occur in the year,
#' and use up aggregate deductibles and limits as they come. A recovery is credited to the line of
#' the claim that caused it.
#'
#' @param ... Treaties, lists of treaties (towers) or other programmes, in the order in which they
#'   apply; at most 100 treaties in all. Names, if given, label the layers in results.
#' @return A list of towers, of class `tailrisk_programme`.
#' @seealso [annual_loss()], [price_treaty()], [burning_cost()], `vignette("capital")`.
#' @examples
#' # Two excess-of-loss layers, and then a 30% quota share of what they leave
#' cover <- programme(
#'   list(treaty(25, 25, reinstatements = 2), treaty(50, 200, reinstatements = 1)),
#'   treaty(0, share = 0.3)
#' )
#' cover
#'
#' # For Danish fire claims above 10, it lowers the 1-in-200 annual loss from 870 to about 400.
#' fit <- fit_gpd(subset(danish_fire, loss > 10), threshold = 10)
#' set.seed(1)
#' value_at_risk(annual_loss(fit), 0.995, interval = "none")
#' value_at_risk(annual_loss(fit, treaty = cover), 0.995, interval = "none")
#'
#' # A stop loss on what is left, applied last
#' programme(cover, treaty(0, aggregate_deductible = 200, aggregate_limit = 150))
#' @export
programme <- function(...) {
  given <- rlang::list2(...)
  if (length(given) == 0) stop_tailrisk("argument", "A programme needs at least one treaty.")
  stages <- do.call(c, unname(Map(given, rlang::names2(given), f = function(cover, name) {
    if (is_programme(cover)) return(unclass(do.call(programme, unclass(cover))))
    tower <- lapply(if (is_plain_list(cover)) cover else list(cover), check_treaty, "...")
    labels <- rlang::names2(tower)
    own <- vapply(tower, function(terms) layer_name(terms, whole_loss_name(terms)), "")
    if (nzchar(name)) own <- if (length(tower) == 1) name else paste0(name, ": ", own)
    list(stats::setNames(tower, ifelse(nzchar(labels), labels, own)))
  })))
  if (sum(lengths(stages)) > 100) stop_tailrisk("limit", "A programme can have 100 treaties.")
  cover <- structure(stages, class = "tailrisk_programme")
  check_overlaps(cover_layers(cover))
  cover
}

is_programme <- function(x) inherits(x, "tailrisk_programme")

# A treaty, a list of them or a programme, with valid terms.
check_cover <- function(cover) {
  if (is_programme(cover)) return(programme(cover))
  if (is_plain_list(cover)) lapply(cover, check_treaty) else check_treaty(cover)
}

layer_name <- function(treaty, name = NULL) {
  paste0(
    name %||% format_layer(treaty$limit, treaty$attachment),
    if (!is.null(treaty$lines)) sprintf(" (%s)", toString(treaty$lines))
  )
}

# The treaties of any cover by name, each with its `stage`, from 0.
cover_layers <- function(cover) {
  if (is.null(cover)) return(list())
  stages <- if (is_programme(cover)) cover else list(if (is.object(cover)) list(cover) else cover)
  layers <- do.call(c, unname(unclass(stages)))
  given <- rlang::names2(layers)
  names <- make.unique(ifelse(nzchar(given), given, vapply(layers, layer_name, "")), " #")
  stage <- rep(seq_along(stages) - 1L, lengths(stages))
  stats::setNames(
    Map(function(terms, stage) c(unclass(terms), stage = stage), layers, stage), names
  )
}

layer_stages <- function(layers) vapply(layers, `[[`, 0L, "stage")

named_lines <- function(layers) unique(unlist(lapply(layers, `[[`, "lines")))

covers_line <- function(terms, lines) is.null(terms$lines) | lines %in% terms$lines

# The list for read_programme() in src/bind/year.cpp.
programme_spec <- function(layers, lines, premiums = FALSE) {
  unname(lapply(layers, function(terms) {
    if (!premiums) terms$premium <- NULL
    c(terms, list(covers = as.double(covers_line(terms, lines))))
  }))
}

# The layers of a cover on some lines, whose losses are known from their `floors` on, by name.
checked_layers <- function(cover, floors, policy = NULL) {
  if (is.null(cover)) return(list())
  layers <- cover_layers(cover)
  unknown <- setdiff(named_lines(layers), names(floors))
  if (length(unknown) > 0) stop_unknown_line(unknown, names(floors), "A treaty covers")
  if (any(floors > 0)) check_floors(layers, floors, policy)
  layers
}

stop_unknown_line <- function(unknown, lines, subject) {
  stop_tailrisk(
    "line", sprintf("%s %s, and no line has that name.", subject, list_names(unknown)),
    sprintf(
      "The lines are %s. They have the names of the list of fits, as in `list(fire = fit)`.",
      list_names(lines, 10)
    )
  )
}

# No layer may start under what is left of a loss at the floor, when earlier aggregate terms are
# used up. A treaty on whole losses is one on the total, whatever that includes.
check_floors <- function(layers, floors, policy) {
  gross <- vapply(names(floors), FUN.VALUE = 0, function(line) {
    max(gross_claim(floors[[line]], policy[[line]] %||% no_policy))
  })
  spent <- lapply(layers, function(x) replace(x, "share", x$share * !has_aggregate_terms(x)))
  each <- seq_along(floors)
  claims <- list(amount = gross, line = each, year = each)
  taken <- layer_amounts(claims, programme_spec(spent, names(floors)))
  attachment <- vapply(layers, `[[`, 0, "attachment")[col(taken)]
  low <- which(taken > 1e-12 * attachment & attachment > 0)[1]
  if (is.na(low)) return(invisible())
  line <- row(taken)[low]
  stop_tailrisk(
    "under_threshold",
    sprintf(
      "`attachment` = %s lies under %s, and %s has no smaller losses.",
      format_number(attachment[low], 7), format_number(floors[[line]], 7),
      if (length(floors) > 1) paste("the line", quoted(names(floors)[line])) else "the model"
    ),
    paste0(
      "Raise the attachment, or fit the smaller losses too.",
      if (length(floors) > 1) " If the treaty is not for that line, give its `lines`."
    )
  )
}

# For each line, the least loss that any treaty takes a part of.
lowest_attachments <- function(layers, lines) {
  lapply(stats::setNames(nm = lines), function(line) {
    min(vapply(Filter(function(x) covers_line(x, line), layers), `[[`, 0, "attachment"), Inf)
  })
}

# The most that a tower takes of any part of a loss is reached where one of its layers starts.
check_overlaps <- function(layers) {
  if (length(layers) < 2) return(invisible())
  lines <- c(named_lines(layers), "")
  for (tower in split(layers, layer_stages(layers))) {
    for (line in if (length(tower) > 1) lines) {
      own <- Filter(function(terms) covers_line(terms, line), tower)
      for (terms in own) check_ceded_share(Filter(function(x) overlaps_start(x, terms), own), terms)
    }
  }
}

# Treaties on the same sum can also lie one above the other in their aggregate terms.
overlaps_start <- function(other, terms) {
  within <- function(x, from, width) from <= x && x < (from + width) * (1 - 1e-12)
  same_sum <- other$attachment == terms$attachment && other$limit == terms$limit &&
    setequal(other$lines, terms$lines)
  yearly <- within(terms$aggregate_deductible, other$aggregate_deductible, other$aggregate_limit)
  within(terms$attachment, other$attachment, other$limit) && (!same_sum || yearly)
}

check_ceded_share <- function(layers, terms) {
  share <- sum(vapply(layers, `[[`, 0, "share"))
  if (share <= 1 + 1e-9) return(invisible())
  stop_tailrisk(
    "overlap",
    sprintf(
      "The layers %s overlap: together they cede %s of a loss above %s.", list_names(names(layers)),
      format_level(share), format_term(terms$attachment)
    ),
    paste(
      "The layers of a list see the same losses. For one to see what another left, make them",
      "separate arguments of `programme()`."
    )
  )
}

# Whether reinstatement premiums count.
check_premiums <- function(premiums, layers, part) {
  if (!check_flag(premiums)) return(FALSE)
  paid <- Filter(has_paid_reinstatements, layers)
  if (length(paid) == 0) {
    warn_unused("premiums", "no treaty has paid reinstatements")
    return(FALSE)
  }
  unpriced <- names(Filter(function(terms) is.null(terms$premium), paid))
  if (length(unpriced) > 0) {
    stop_tailrisk(
      "premium",
      sprintf("`premiums = TRUE` needs the initial premium of %s.", list_names(unpriced)),
      "Give `premium` to `treaty()`. `price_treaty()` quotes one."
    )
  }
  costs_more <- function(x) {
    rate <- x$reinstatement_rate
    x$premium * max(cumsum(rate) / seq_along(rate)) > x$share * x$limit
  }
  dear <- names(Filter(costs_more, paid))
  if (part == "ceded" && length(dear) > 0) {
    stop_tailrisk(
      "premium",
      sprintf("To reinstate %s costs more than the cover it restores.", list_names(dear)),
      "The ceded total would be negative. Check the unit of `premium`."
    )
  }
  TRUE
}

# Lines for a print.
describe_cover <- function(cover) {
  layers <- cover_layers(cover)
  if (length(layers) < 2) return(sprintf("Treaty: %s", vapply(layers, describe_treaty, "")))
  stage <- layer_stages(layers)
  text <- vapply(layers, describe_treaty, "")
  own <- vapply(layers, function(terms) layer_name(terms, whole_loss_name(terms)), "")
  labelled <- !startsWith(names(layers), own) &
    !startsWith(names(layers), vapply(layers, layer_name, ""))
  label <- sub(": .*", "", names(layers))
  text[labelled] <- paste0(label[labelled], ": ", text[labelled])
  if (max(stage) == 0) return(c("Tower:", paste0("  ", text)))
  number <- format(ifelse(duplicated(stage), "", paste0(stage + 1, ".")))
  c("Programme, in the order in which it applies:", paste0("  ", number, " ", text))
}

#' @export
print.tailrisk_programme <- function(x, ...) {
  cat_lines(describe_cover(x))
  invisible(x)
}

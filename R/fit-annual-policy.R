# The insurer's own limits and deductibles.

no_policy <- list(limit = Inf, deductible = 0, weight = 1)

gross_claim <- function(loss, terms) pmin(pmax(loss - terms$deductible, 0), terms$limit)

# NULL, or by line a data frame of the distinct terms. A line without terms is left out.
check_policy <- function(policy, lines) {
  if (is.null(policy)) return(NULL)
  if (is.data.frame(policy)) policy <- split_by_line(policy, lines)
  if (is.data.frame(policy)) {
    return(stats::setNames(rep(list(policy_terms(policy)), length(lines)), lines))
  }
  policies_by_line(policy, lines)
}

policies_by_line <- function(policy, lines) {
  by_line <- is_plain_list(policy) && all(vapply(Filter(length, policy), is.data.frame, NA))
  if (!by_line) stop_argument("policy", "a data frame, or a list of them by line", policy)
  if (is.null(names(policy)) && length(policy) == length(lines)) names(policy) <- lines
  given <- rlang::names2(policy)
  if (!all(nzchar(given)) || anyDuplicated(given)) {
    stop_tailrisk(
      "policy", "Each data frame of `policy` needs the name of its own line.",
      sprintf("The lines are %s.", list_names(lines, 10))
    )
  }
  if (!all(given %in% lines)) stop_unknown_line(setdiff(given, lines), lines, "`policy` is for")
  policy <- Filter(length, policy)
  checked <- Map(function(x, name) of_line(name, policy_terms(x)), policy, names(policy))
  if (length(checked) > 0) checked[intersect(lines, names(checked))]
}

# A table that names lines, in a column `line` or as its row names, becomes a list by line.
split_by_line <- function(table, lines) {
  rows <- attr(table, "row.names")
  line <- table[["line"]] %||% if (is.character(rows) && any(rows %in% lines)) rows
  if (is.null(line)) return(table)
  split(as.data.frame(table)[names(table) != "line"], paste(line))
}

policy_terms <- function(table) {
  other <- setdiff(names(table), names(no_policy))
  if (length(other) > 0 || nrow(table) == 0 || !any(c("limit", "deductible") %in% names(table))) {
    stop_tailrisk(
      "policy",
      if (length(other) > 0) {
        sprintf("`policy` has the unknown column %s.", list_names(other))
      } else {
        "`policy` has no limit and no deductible."
      },
      "Its columns are `limit`, `deductible` and `weight`. For several lines, give a list by line."
    )
  }
  terms <- lapply(stats::setNames(nm = names(no_policy)), policy_column, table)
  total <- sum(terms$weight)
  if (!(total > 0 && total < Inf)) stop_argument("policy$weight", "a positive sum", total)
  # Rounded shares fall a little short of 1.
  if (total < 0.97) {
    warn_tailrisk(
      "policy",
      sprintf("The weights of `policy` add up to %s, and are scaled to 1.", format_number(total)),
      "For losses without a limit, add a row with `limit = Inf`."
    )
  }
  kept <- terms$weight > 0
  key <- group_index(lapply(terms[1:2], `[`, kept), sum(kept))
  if (max(key) > 1000) {
    stop_tailrisk("limit", "`policy` can have 1,000 different terms.", "Round them into bands.")
  }
  first <- which(kept)[match(seq_len(max(key)), key)]
  data.frame(
    limit = terms$limit[first], deductible = terms$deductible[first],
    weight = group_sums(terms$weight[kept], key) / total
  )
}

policy_column <- function(name, table) {
  x <- table[[name]] %||% rep(no_policy[[name]], nrow(table))
  valid <- is.numeric(x) && is.null(dim(x)) && !anyNA(x) &&
    all(if (name == "limit") x > 0 else x >= 0 & x < Inf)
  if (!valid) {
    wanted <- if (name == "limit") "positive numbers, or `Inf`" else "finite numbers, zero or more"
    stop_argument(paste0("policy$", name), wanted, x)
  }
  as.double(x)
}

line_policies <- function(year) lapply(names(year$lines), function(line) year$policy[[line]])

# The core tells bounded claims by their policy's limit. So a line's maximum is passed as a limit
# too, which changes no claim, since none is larger.
policy_spec <- function(policy, line) {
  policy <- policy %||% no_policy
  room <- (loss_maximum(line$fit) %||% Inf) - policy$deductible
  policy$limit <- pmin(policy$limit, pmax(room, 0))
  policy
}

describe_policy <- function(policy) {
  if (is.null(policy)) return(NULL)
  span <- function(name) {
    x <- policy[[name]]
    if (all(x == no_policy[[name]])) return(NULL)
    ends <- vapply(unique(range(x)), format_term, "")
    paste0(name, if (length(ends) > 1) "s", " ", paste(ends, collapse = " to "))
  }
  terms <- c(span("limit"), span("deductible")) %||% "no limit"
  paste0("Policy: ", toString(terms), if (nrow(policy) > 1) sprintf(", in %s bands", nrow(policy)))
}

# A censored fit describes the losses as they would be without their limits.
describe_unlimited <- function(year, what = "total") {
  bare <- vapply(line_policies(year), function(x) all((x %||% no_policy)$limit == Inf), NA)
  censored <- vapply(year$lines, function(line) any(line$fit$series$censored > 0), NA)
  names <- names(year$lines)[bare & censored]
  if (length(names) == 0) return(NULL)
  sprintf(
    "%s censored, but the %s is for losses without limit. Give the limits as `policy`.",
    if (length(year$lines) > 1) paste("Claims of", list_names(names), "are") else "Claims are", what
  )
}

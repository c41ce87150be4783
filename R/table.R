# Results are data frames with a class for print() and plot().

# `title` is printed above the rows and `notes` under them. Further attributes go in `...`.
# Among them, `settings` is a list of the arguments that hold for every row, such as `conf`.
new_table <- function(columns, class, title = NULL, notes = NULL, ...) {
  attributes(columns) <- list(
    names = names(columns),
    row.names = .set_row_names(length(columns[[1L]])),
    class = c(class, "tailrisk_table", "data.frame"),
    title = title, notes = notes, ...
  )
  columns
}

# The columns `estimate`, `lower` and `upper` from the core's matrix.
interval_columns <- function(answers) {
  list(estimate = answers[, 1L], lower = answers[, 2L], upper = answers[, 3L])
}

# A selection of rows is still the same kind of result; a selection of columns is plain.
#' @export
`[.tailrisk_table` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) return(part)
  if (!identical(names(part), names(x))) return(plain_frame(part))
  kept <- setdiff(names(attributes(x)), "row.names")
  attributes(part)[kept] <- attributes(x)[kept]
  if (!identical(attr(part, "row.names"), attr(x, "row.names"))) part <- without_row_facts(part)
  part
}

# The attributes that go by the position of a row.
without_row_facts <- function(x) `attr<-`(`attr<-`(x, "row_notes", NULL), "mc_error", NULL)

plain_frame <- function(x) {
  attributes(x) <- list(names = names(x), row.names = .row_names_info(x, 0L), class = "data.frame")
  x
}

#' @export
as.data.frame.tailrisk_table <- function(x, ...) as.data.frame(plain_frame(x), ...)

#' @export
print.tailrisk_table <- function(x, digits = 4, n = 40, ...) {
  digits <- check_digits(digits)
  rows <- nrow(x)
  long <- !identical(n, Inf) && rows > check_number(n, -1)
  cat_paragraphs(attr(x, "title"))
  shown <- plain_frame(x)[if (long) round(seq(1, rows, length.out = n %/% 2)) else seq_len(rows), ,
    drop = FALSE
  ]
  # What the user asked about must not be rounded into something else.
  asked <- intersect(names(x), c("level", "prob", "conf", attr(x, "covariates")))
  shown[asked] <- lapply(shown[asked], format, digits = 12)
  print(shown, digits = digits, row.names = FALSE)
  if (long) {
    cat_lines(sprintf(
      "%s evenly spaced rows of %s; `print(n = Inf)` shows all.", nrow(shown), format_count(rows)
    ))
  }
  cat_paragraphs(c(attr(x, "notes"), describe_row_notes(attr(x, "row_notes"))))
  invisible(x)
}

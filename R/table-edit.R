# Selects from and changes results so that no note outlives its truth.

# A selection of rows is still the same kind of result; a selection of columns is plain.
#' @export
`[.tailrisk_table` <- function(x, i, j, ..., drop) {
  part <- NextMethod()
  if (!is.data.frame(part)) return(part)
  if (!identical(names(part), names(x))) return(plain_frame(part))
  by_row <- !missing(i) && nargs() - (!missing(drop)) > 2
  rows <- seq_len(nrow(x))
  if (by_row) rows <- if (is.character(i)) pmatch(i, rownames(x), duplicates.ok = TRUE) else rows[i]
  with_rows_of(part, x, rows)
}

# `part` holds these `rows` of the table `x`, and gets what is true of them.
with_rows_of <- function(part, x, rows) {
  kept <- setdiff(names(attributes(x)), c("names", "row.names"))
  attributes(part)[kept] <- attributes(x)[kept]
  all_rows <- function() identical(sort(rows, na.last = TRUE), seq_len(nrow(x)))
  if (!is.null(attr(x, "tallies")) && !all_rows()) part <- without_tallies(part)
  notes <- attr(x, "row_notes")
  if (!is.null(notes)) {
    found <- split(seq_len(nrow(notes)), factor(notes$row, seq_len(nrow(x))))[rows]
    attr(part, "row_notes") <- notes_on_rows(
      rep(seq_along(rows), lengths(found)), notes$text[unlist(found)]
    )
  }
  `attr<-`(part, "mc_error", attr(x, "mc_error")[rows])
}

without_tallies <- function(x) {
  if (is.null(attr(x, "tallies"))) return(x)
  for (name in c("title", "notes")) {
    left <- setdiff(attr(x, name), attr(x, "tallies"))
    attr(x, name) <- if (length(left) > 0) left
  }
  `attr<-`(x, "tallies", NULL)
}

without_row_facts <- function(x) {
  `attr<-`(`attr<-`(without_tallies(x), "row_notes", NULL), "mc_error", NULL)
}

# What is left of the table `old` once it is changed into `new`. Added columns change nothing. The
# notes describe the answers as they were computed, so they go when one of those is replaced.
revised_table <- function(new, old) {
  if (!is.data.frame(new)) return(new)
  if (!all(names(old) %in% names(new)) || nrow(new) != nrow(old)) return(plain_frame(new))
  changed <- Filter(function(name) !identical(.subset2(new, name), .subset2(old, name)), names(old))
  if (length(changed) == 0) return(new)
  if (!any(c("estimate", "lower", "upper") %in% changed)) return(without_tallies(new))
  `attr<-`(without_row_facts(new), "notes", NULL)
}

#' @export
`[<-.tailrisk_table` <- function(x, ..., value) revised_table(NextMethod(), x)

#' @export
`[[<-.tailrisk_table` <- function(x, ..., value) revised_table(NextMethod(), x)

#' @export
`$<-.tailrisk_table` <- function(x, name, value) revised_table(NextMethod(), x)

#' @export
`names<-.tailrisk_table` <- function(x, value) revised_table(NextMethod(), x)

#' @exportS3Method dplyr::dplyr_row_slice
dplyr_row_slice.tailrisk_table <- function(data, i, ...) {
  rows <- seq_len(nrow(data))[i]
  with_rows_of(dplyr::dplyr_row_slice(plain_frame(data), i, ...), data, rows)
}

#' @exportS3Method dplyr::dplyr_col_modify
dplyr_col_modify.tailrisk_table <- function(data, cols) {
  changed <- dplyr::dplyr_col_modify(plain_frame(data), cols)
  revised_table(with_rows_of(changed, data, seq_len(nrow(data))), data)
}

# dplyr would copy the attributes of the first table to whatever it joins, binds or counts.
#' @exportS3Method dplyr::dplyr_reconstruct
dplyr_reconstruct.tailrisk_table <- function(data, template) {
  data <- plain_frame(data)
  own <- names(template)
  same <- all(own %in% names(data)) && identical(as.list(data)[own], unclass(template)[own])
  if (same) with_rows_of(data, template, seq_len(nrow(template))) else data
}

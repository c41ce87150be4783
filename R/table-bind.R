# Joins results so that nothing is said of a row that does not hold for it.

# Settings that differ become columns, and a note that not all parts share keeps its rows.
#' @export
rbind.tailrisk_table <- function(..., deparse.level = 1) {
  parts <- Filter(Negate(is.null), list(...))
  is_option <- rlang::names2(parts) %in% names(formals(rbind.data.frame))
  bind <- function(frames) do.call(rbind.data.frame, c(frames, parts[is_option]))
  tables <- parts[!is_option]
  if (!all(vapply(tables, inherits, NA, "tailrisk_table"))) {
    return(bind(lapply(tables, function(x) if (is.data.frame(x)) plain_frame(x) else x)))
  }
  settings <- lapply(tables, attr, "settings")
  varying <- Filter(function(name) {
    length(unique(lapply(settings, function(own) as.character(own[[name]])))) > 1 &&
      all(mapply(function(x, own) name %in% c(names(x), names(own)), tables, settings))
  }, unique(unlist(lapply(settings, names))))
  whole <- bind(Map(function(x, own) {
    x <- plain_frame(x)
    for (name in setdiff(varying, names(x))) x[[name]] <- rep(own[[name]], nrow(x))
    x
  }, tables, settings))
  first <- tables[[1]]
  alike <- length(unique(lapply(tables, class))) == 1 && identical(names(whole), names(first))
  kept <- attributes(if (alike) without_row_facts(first) else new_table(list(0), NULL))
  kept[c("names", "row.names")] <- list(names(whole), .row_names_info(whole, 0L))
  shared <- function(name) Reduce(intersect, lapply(tables, attr, name))
  for (name in c("title", "notes")) kept[[name]] <- if (length(shared(name)) > 0) shared(name)
  kept$settings <- settings[[1]][setdiff(names(settings[[1]]), varying)]
  kept$row_notes <- row_notes(tables, c(kept$title, kept$notes))
  `attributes<-`(whole, kept)
}

# The `first` and `last` row of each `text` that is not `shared`, or NULL.
row_notes <- function(tables, shared) {
  sizes <- vapply(tables, nrow, 0L)
  do.call(rbind, unname(Map(function(x, size, before) {
    title <- setdiff(attr(x, "title"), shared)
    own <- c(sub("[.]?$", ".", title), setdiff(attr(x, "notes"), shared))
    notes <- rbind(
      attr(x, "row_notes"),
      if (length(own) > 0 && size > 0) {
        data.frame(first = 1, last = size, text = paste(own, collapse = " "))
      }
    )
    if (!is.null(notes)) notes[c("first", "last")] <- notes[c("first", "last")] + before
    notes
  }, tables, sizes, cumsum(sizes) - sizes)))
}

describe_row_notes <- function(notes, most = 10) {
  if (is.null(notes)) return(NULL)
  rows <- paste("Rows", notes$first, "to", notes$last)
  rows[notes$first == notes$last] <- paste("Row", notes$first[notes$first == notes$last])
  c(
    utils::head(paste0(rows, ": ", notes$text), most),
    if (nrow(notes) > most) "The notes on further rows are in `attr(, \"row_notes\")`."
  )
}

# dplyr copies the attributes of the first table to whatever it builds, so it is told which hold.
#' @exportS3Method dplyr::dplyr_reconstruct
dplyr_reconstruct.tailrisk_table <- function(data, template) {
  if (nrow(data) > nrow(template)) return(plain_frame(data))
  without_row_facts(NextMethod())
}

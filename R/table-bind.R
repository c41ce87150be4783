# Joins results so that nothing is said of a row that does not hold for it.

# Settings that differ become columns, and a note that not all parts share keeps its rows.
#' @export
rbind.tailrisk_table <- function(..., deparse.level = 1) {
  parts <- Filter(Negate(is.null), list(...))
  is_option <- rlang::names2(parts) %in% names(formals(rbind.data.frame))
  bind <- function(frames) {
    do.call(rbind.data.frame, c(with_error_columns(frames), parts[is_option]))
  }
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
    x[order(names(x) == "mc_error" & length(varying) > 0)]
  }, tables, settings))
  if (length(tables) > 1) tables <- lapply(tables, without_tallies)
  first <- tables[[1]]
  alike <- length(unique(lapply(tables, class))) == 1 &&
    identical(setdiff(names(whole), "mc_error"), setdiff(names(first), "mc_error"))
  kept <- attributes(if (alike) without_row_facts(first) else new_table(list(0), NULL))
  kept[c("names", "row.names")] <- list(names(whole), .row_names_info(whole, 0L))
  shared <- function(name) Reduce(intersect, lapply(tables, attr, name))
  for (name in c("title", "notes")) kept[[name]] <- if (length(shared(name)) > 0) shared(name)
  kept$settings <- settings[[1]][setdiff(names(settings[[1]]), varying)]
  kept$row_notes <- row_notes(tables, c(kept$title, kept$notes))
  `attributes<-`(whole, kept)
}

# If some of the tables have the column `mc_error`, the other data frames get it as NA.
with_error_columns <- function(tables) {
  has <- vapply(tables, function(x) "mc_error" %in% names(x), NA)
  lacking <- any(has) & !has & vapply(tables, is.data.frame, NA)
  tables[lacking] <- lapply(tables[lacking], function(x) {
    `[[<-`(plain_frame(x), "mc_error", value = rep(NA_real_, nrow(x)))
  })
  tables
}

# The row notes of tables that are joined, with each title and note that is not `shared`.
row_notes <- function(tables, shared) {
  sizes <- vapply(tables, nrow, 0L)
  parts <- Map(function(x, size, before) {
    title <- setdiff(attr(x, "title"), shared)
    own <- c(sub("[.]?$", ".", title), setdiff(attr(x, "notes"), shared))
    notes <- attr(x, "row_notes")
    list(
      row = before + c(notes$row, if (length(own) > 0) seq_len(size)),
      text = c(notes$text, if (length(own) > 0) rep(paste(own, collapse = " "), size))
    )
  }, tables, sizes, cumsum(sizes) - sizes)
  gather <- function(name) unlist(lapply(parts, `[[`, name), use.names = FALSE)
  notes_on_rows(gather("row"), gather("text"))
}

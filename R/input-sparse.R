# A design matrix whose size does not grow with the levels of its factors.
#
# Each column of a design is a product of numbers, times a code that depends only on the levels of
# some factors. A block holds what the terms with the same factors need of each row: its `cell`
# among the `cells` of their levels, and its `numbers`, of which the first is 1. The `map` has the
# codes, in a row for each block, cell and number; see Design in src/models/covariates/predictor.h.
#
# A design is a list of those `blocks` and that `map`, or without factors a plain matrix.

# The core holds the products of all pairs of the map's rows.
most_map_rows <- 1000

# The design of `terms` for `variables`, which are factors, numbers or matrices with these `rows`.
model_design <- function(terms, variables, rows, contrasts, name) {
  coded <- function(variables, rows) {
    frame <- `attr<-`(as_frame(variables, rows), "terms", terms)
    design <- stats::model.matrix.default(terms, frame, contrasts.arg = contrasts)
    dimnames(design) <- list(NULL, dimnames(design)[[2L]])
    if (ncol(design) <= most_columns) return(design)
    stop_tailrisk("limit", sprintf("The formula for `%s` has over %s columns.", name, most_columns))
  }
  grouping <- vapply(variables, is.factor, NA)
  if (!any(grouping)) return(coded(variables, rows))
  sizes <- vapply(variables, function(x) if (is.factor(x)) nlevels(x) else NCOL(x), 1L)
  # The first term is the intercept.
  used <- cbind(FALSE, attr(terms, "factors") > 0)
  if (sum(apply(used, 2, function(own) prod(sizes[own]))) > most_map_rows) {
    coded(lapply(variables, take_rows, 1L), 1L) # Too many columns are refused before they are made.
    return(coded(variables, rows))
  }
  sets <- split(seq_len(ncol(used)), group_index(asplit(used & grouping, 1)))
  blocks <- lapply(unname(sets), design_block, used, variables, sizes, rows)
  # model.matrix() gives the codes, from one made-up row for each row of the map.
  made_up <- do.call(rbind, lapply(blocks, `[[`, "made_up"))
  map <- coded(Map(unit_variable, variables, asplit(made_up, 2)[-1L]), nrow(made_up))
  map[outer(made_up[, 1L], attr(map, "assign"), "!=")] <- 0
  list(blocks = lapply(blocks, `[`, c("numbers", "cell", "cells")), map = map)
}

# The block of these `terms`. For each of its rows of the map, `made_up` has the term as in
# attr(design, "assign"), and then the level or column of each variable.
design_block <- function(terms, used, variables, sizes, rows) {
  factors <- which(used[, terms[1L]] & vapply(variables, is.factor, NA))
  choices <- function(own) {
    all <- matrix(1L, prod(sizes[own]), length(sizes))
    if (length(own) > 0) all[, own] <- arrayInd(seq_len(nrow(all)), sizes[own])
    all
  }
  numbers <- list(rep(1, rows))
  slots <- cbind(-1L, choices(integer()))
  for (term in terms) {
    own <- setdiff(which(used[, term]), factors)
    if (length(own) == 0) {
      slots[1L, 1L] <- term - 1L
      next
    }
    columns <- choices(own)
    numbers <- c(numbers, list(Reduce(`*`, lapply(own, function(i) {
      matrix(as.double(variables[[i]]), rows)[, columns[, i], drop = FALSE]
    }))))
    slots <- rbind(slots, cbind(term - 1L, columns))
  }
  cell <- NULL
  for (i in rev(factors)) cell <- ((cell %||% 1L) - 1L) * sizes[[i]] + as.integer(variables[[i]])
  levels <- choices(factors)
  made_up <- slots[rep(seq_len(nrow(slots)), nrow(levels)), , drop = FALSE]
  made_up[, factors + 1L] <- levels[rep(seq_len(nrow(levels)), each = nrow(slots)), factors]
  list(numbers = do.call(cbind, numbers), cell = cell, cells = nrow(levels), made_up = made_up)
}

# A variable like `x` that has these levels, or a 1 in these columns.
unit_variable <- function(x, choice) {
  choice <- as.vector(choice)
  if (is.factor(x)) return(`attributes<-`(choice, attributes(x)))
  if (!is.matrix(x)) return(rep(1, length(choice)))
  `colnames<-`(diag(ncol(x))[choice, , drop = FALSE], colnames(x))
}

# A matrix with the columns of the design, their names, and the attributes of model.matrix().
design_header <- function(design) if (is.matrix(design)) design else design$map

take_design_rows <- function(design, rows) {
  if (is.matrix(design)) return(take_rows(design, rows))
  design$blocks <- lapply(design$blocks, function(block) {
    list(numbers = take_rows(block$numbers, rows), cell = block$cell[rows], cells = block$cells)
  })
  design
}

take_design_columns <- function(design, columns) {
  kept <- design_header(design)[, columns, drop = FALSE]
  if (is.matrix(design)) kept else list(blocks = design$blocks, map = kept)
}

# Of two designs from one formula.
bind_designs <- function(first, second) {
  if (is.matrix(first)) return(rbind(first, second))
  first$blocks <- Map(function(a, b) {
    list(numbers = rbind(a$numbers, b$numbers), cell = c(a$cell, b$cell), cells = a$cells)
  }, first$blocks, second$blocks)
  first
}

# The design as a matrix, or its product with these `coefficients`.
dense_design <- function(design, coefficients = NULL) {
  map <- design_header(design)
  if (!is.null(coefficients)) map <- map %*% coefficients
  if (is.matrix(design)) return(map)
  sum <- 0
  first <- 0L
  for (block in design$blocks) {
    width <- ncol(block$numbers)
    before <- first + (rep_len(block$cell %||% 1L, nrow(block$numbers)) - 1L) * width
    for (k in seq_len(width)) sum <- sum + block$numbers[, k] * map[before + k, , drop = FALSE]
    first <- first + block$cells * width
  }
  sum
}

# The columns that may differ among these rows. Within one level they leave out the factor's.
varying_columns <- function(design, rows) {
  if (is.matrix(design)) return(seq_len(ncol(design)))
  varying <- unlist(lapply(design$blocks, function(block) {
    seen <- tabulate(block$cell[rows] %||% 1L, block$cells) > 0
    outer(seq_len(ncol(block$numbers)) > 1 | sum(seen) > 1, seen, "&")
  }))
  which(colSums(design$map[varying, , drop = FALSE] != 0) > 0)
}

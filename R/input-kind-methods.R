# A column of losses keeps its kind while its values are only moved, and is plain numbers otherwise.

# A window cut from a bare vector often goes to code that refuses a class, such as embed(). Log
# losses of a long position can do without it there, since plain numbers are taken for those.
#' @export
`[.tailrisk_loss` <- function(x, ...) {
  assumed <- inherits(x, "tailrisk_log") && !inherits(x, "tailrisk_short")
  kept <- !assumed || identical(sys.function(sys.parent()), `[.data.frame`)
  with_kind(unclass(NextMethod()), if (kept) kind_classes(x))
}

#' @export
`[<-.tailrisk_loss` <- function(x, ..., value) {
  assigned_losses(NextMethod(), x, if (missing(value)) ...elt(...length()) else value)
}

#' @export
`[[<-.tailrisk_loss` <- `[<-.tailrisk_loss`

# No loss and a missing one are the same in every kind.
assigned_losses <- function(result, x, value) {
  alike <- identical(kind_classes(value), kind_classes(x)) ||
    (is.atomic(value) && all(unclass(value) == 0, na.rm = TRUE))
  with_kind(unclass(result), if (alike) kind_classes(x))
}

# R names the function that was called in a variable of the method's frame.
utils::globalVariables(".Generic")

#' @export
Ops.tailrisk_loss <- function(e1, e2) {
  operator <- get(.Generic, baseenv())
  if (missing(e2)) operator(unclass(e1)) else operator(without_kind(e1), without_kind(e2))
}

# The method above hands on to that of the other operand, such as a time series.
#' @rawNamespace if (getRversion() >= "4.3.0") S3method(chooseOpsMethod, tailrisk_loss, take_turn)
take_turn <- function(x, y, mx, my, cl, reverse) TRUE

#' @export
Math.tailrisk_loss <- function(x, ...) unclass(NextMethod())

#' @export
diff.tailrisk_loss <- function(x, ...) diff(unclass(x), ...)

#' @export
quantile.tailrisk_loss <- function(x, ...) quantile(unclass(x), ...)

#' @importFrom stats median
#' @export
median.tailrisk_loss <- function(x, na.rm = FALSE, ...) median(unclass(x), na.rm, ...)

#' @importFrom graphics barplot
#' @export
barplot.tailrisk_loss <- function(height, ...) barplot(unclass(height), ...)

#' @export
print.tailrisk_loss <- function(x, ...) {
  print(unclass(x), ...)
  invisible(x)
}

#' @method all.equal tailrisk_loss
#' @export
all.equal.tailrisk_loss <- function(target, current, ...) {
  all.equal(unclass(target), without_kind(current), ...)
}

#' @exportS3Method waldo::compare_proxy
compare_proxy.tailrisk_loss <- function(x, path) list(object = unclass(x), path = path)

#' @export
cbind.tailrisk_loss <- function(..., deparse.level = 1) {
  parts <- list(...)
  if (any(vapply(parts, is.data.frame, NA))) return(cbind.data.frame(...))
  written <- as.list(substitute(list(...)))[-1L]
  bare <- rlang::names2(parts) == "" & vapply(written, is.name, NA) & deparse.level > 0
  if (any(bare)) names(parts) <- replace(rlang::names2(parts), bare, as.character(written[bare]))
  kinds <- unique(lapply(parts, kind_classes))
  bound <- do.call(cbind, lapply(parts, without_kind))
  with_kind(bound, if (length(kinds) == 1L) kinds[[1L]])
}

# With this, vctrs slices the numbers itself and puts the class back.
#' @exportS3Method vctrs::vec_proxy
vec_proxy.tailrisk_loss <- function(x, ...) unclass(x)

# dplyr and ggplot2 combine columns through vctrs, which must be told of each pair of types. Losses
# beside numbers of any other kind are plain numbers.
common_kind <- function(x, y, ...) {
  shape <- vctrs::vec_ptype2(without_kind(x), without_kind(y), ...)
  with_kind(shape, if (identical(kind_classes(x), kind_classes(y))) kind_classes(x))
}

cast_kind <- function(x, to, ...) {
  with_kind(vctrs::vec_cast(without_kind(x), without_kind(to), ...), kind_classes(to))
}

#' @rawNamespace S3method(vctrs::vec_ptype2, tailrisk_loss.tailrisk_loss, common_kind)
#' S3method(vctrs::vec_ptype2, tailrisk_loss.double, common_kind)
#' S3method(vctrs::vec_ptype2, double.tailrisk_loss, common_kind)
#' S3method(vctrs::vec_ptype2, tailrisk_loss.integer, common_kind)
#' S3method(vctrs::vec_ptype2, integer.tailrisk_loss, common_kind)
#' S3method(vctrs::vec_ptype2, tailrisk_loss.logical, common_kind)
#' S3method(vctrs::vec_ptype2, logical.tailrisk_loss, common_kind)
#' S3method(vctrs::vec_cast, tailrisk_loss.tailrisk_loss, cast_kind)
#' S3method(vctrs::vec_cast, tailrisk_loss.double, cast_kind)
#' S3method(vctrs::vec_cast, double.tailrisk_loss, cast_kind)
#' S3method(vctrs::vec_cast, tailrisk_loss.integer, cast_kind)
#' S3method(vctrs::vec_cast, integer.tailrisk_loss, cast_kind)
#' S3method(vctrs::vec_cast, tailrisk_loss.logical, cast_kind)
NULL

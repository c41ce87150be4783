# Simple losses keep their class while they are only moved, and are plain numbers otherwise.

# S4 methods and slots for numbers take them too.
.onLoad <- function(libname, pkgname) methods::setOldClass(c("tailrisk_simple", "numeric"))

#' @export
`[.tailrisk_simple` <- function(x, ...) with_kind(unclass(NextMethod()), kind_classes(x))

#' @export
`[<-.tailrisk_simple` <- function(x, ..., value) {
  assigned_losses(NextMethod(), x, if (missing(value)) ...elt(...length()) else value)
}

#' @export
`[[<-.tailrisk_simple` <- `[<-.tailrisk_simple`

# No loss and a missing one are the same in every kind.
assigned_losses <- function(result, x, value) {
  alike <- identical(kind_classes(value), kind_classes(x)) ||
    (is.atomic(value) && all(unclass(value) == 0, na.rm = TRUE))
  with_kind(unclass(result), if (alike) kind_classes(x))
}

# R names the function that was called in a variable of the method's frame.
utils::globalVariables(".Generic")

#' @export
Ops.tailrisk_simple <- function(e1, e2) {
  operator <- get(.Generic, baseenv())
  if (missing(e2)) operator(unclass(e1)) else operator(without_kind(e1), without_kind(e2))
}

# The method above hands on to that of the other operand, such as a time series.
#' @rawNamespace if (getRversion() >= "4.3.0") S3method(chooseOpsMethod, tailrisk_simple, take_turn)
take_turn <- function(x, y, mx, my, cl, reverse) TRUE

#' @export
Math.tailrisk_simple <- function(x, ...) unclass(NextMethod())

#' @export
diff.tailrisk_simple <- function(x, ...) diff(unclass(x), ...)

#' @export
quantile.tailrisk_simple <- function(x, ...) quantile(unclass(x), ...)

#' @importFrom stats median
#' @export
median.tailrisk_simple <- function(x, na.rm = FALSE, ...) median(unclass(x), na.rm, ...)

#' @importFrom graphics barplot
#' @export
barplot.tailrisk_simple <- function(height, ...) barplot(unclass(height), ...)

#' @export
print.tailrisk_simple <- function(x, ...) {
  print(unclass(x), ...)
  invisible(x)
}

#' @method all.equal tailrisk_simple
#' @export
all.equal.tailrisk_simple <- function(target, current, ...) {
  all.equal(unclass(target), without_kind(current), ...)
}

#' @exportS3Method waldo::compare_proxy
compare_proxy.tailrisk_simple <- function(x, path) list(object = unclass(x), path = path)

#' @export
cbind.tailrisk_simple <- function(..., deparse.level = 1) {
  parts <- list(...)
  if (any(vapply(parts, is.data.frame, NA))) return(cbind.data.frame(...))
  written <- as.list(substitute(list(...)))[-1L]
  # The next method sees only values, so it is told the names that it would have made. That of a
  # time series makes one of any expression.
  naming <- vapply(written, is.name, NA) | any(vapply(parts, stats::is.ts, NA))
  bare <- rlang::names2(parts) == "" & naming & deparse.level > 0
  labels <- vapply(written[bare], deparse1, "")
  if (any(bare)) names(parts) <- replace(rlang::names2(parts), bare, labels)
  kinds <- unique(lapply(parts, kind_classes))
  bound <- do.call(cbind, lapply(parts, without_kind))
  with_kind(bound, if (length(kinds) == 1L) kinds[[1L]])
}

# With this, vctrs slices the numbers itself and puts the class back.
#' @exportS3Method vctrs::vec_proxy
vec_proxy.tailrisk_simple <- function(x, ...) unclass(x)

# dplyr and ggplot2 combine columns through vctrs, which must be told of each pair of types. Losses
# beside numbers of any other kind are plain numbers.
common_kind <- function(x, y, ...) {
  shape <- vctrs::vec_ptype2(without_kind(x), without_kind(y), ...)
  with_kind(shape, if (identical(kind_classes(x), kind_classes(y))) kind_classes(x))
}

cast_kind <- function(x, to, ...) {
  with_kind(vctrs::vec_cast(without_kind(x), without_kind(to), ...), kind_classes(to))
}

#' @rawNamespace S3method(vctrs::vec_ptype2, tailrisk_simple.tailrisk_simple, common_kind)
#' S3method(vctrs::vec_ptype2, tailrisk_simple.double, common_kind)
#' S3method(vctrs::vec_ptype2, double.tailrisk_simple, common_kind)
#' S3method(vctrs::vec_ptype2, tailrisk_simple.integer, common_kind)
#' S3method(vctrs::vec_ptype2, integer.tailrisk_simple, common_kind)
#' S3method(vctrs::vec_ptype2, tailrisk_simple.logical, common_kind)
#' S3method(vctrs::vec_ptype2, logical.tailrisk_simple, common_kind)
#' S3method(vctrs::vec_cast, tailrisk_simple.tailrisk_simple, cast_kind)
#' S3method(vctrs::vec_cast, tailrisk_simple.double, cast_kind)
#' S3method(vctrs::vec_cast, double.tailrisk_simple, cast_kind)
#' S3method(vctrs::vec_cast, tailrisk_simple.integer, cast_kind)
#' S3method(vctrs::vec_cast, integer.tailrisk_simple, cast_kind)
#' S3method(vctrs::vec_cast, tailrisk_simple.logical, cast_kind)
NULL

# Reads the numbers of a classed vector by the methods of its class, never by its bits.

# An object read from a file may come without the package that knows what it means.
class_packages <- c(
  integer64 = "bit64", haven_labelled = "haven", haven_labelled_spss = "haven",
  vctrs_vctr = "vctrs", units = "units", zoo = "zoo", xts = "xts"
)

# Classes that only annotate ordinary numbers.
transparent_classes <- c("numeric", "double", "integer", "matrix", "array", "AsIs", "ts", "table")

load_class_packages <- function(x) {
  classes <- class(x)
  packages <- class_packages[intersect(classes, names(class_packages))]
  if (isS4(x)) packages <- c(packages, setdiff(attr(classes, "package"), ".GlobalEnv"))
  for (package in packages) need_package(package)
}

# A double vector without attributes. `what` names `x` in an error.
plain_numbers <- function(x, what) {
  if (!is.object(x) || has_kind(x)) return(as.double(x))
  load_class_packages(x)
  if (!isS4(x) && !any(vapply(class(x), is_understood_class, NA))) {
    stop_tailrisk(
      "type", sprintf("%s is %s, and no loaded package says what it means.", what, describe(x)),
      "Load the package of that class. If it holds ordinary numbers, use `unclass()`."
    )
  }
  value <- tryCatch(as.double(x), error = function(error) NULL)
  if (!is.double(value) || length(value) != length(x)) stop_not_numeric(what, x)
  # A class can declare codes such as 9999 missing.
  value[as.vector(is.na(x))] <- NA
  as.vector(value)
}

# A class whose methods are at hand, but include no conversion, converts as its numbers do.
is_understood_class <- function(class) {
  has_method <- function(generic) !is.null(utils::getS3method(generic, class, TRUE, globalenv()))
  class %in% transparent_classes ||
    !is.null(Find(has_method, c("as.double", "as.numeric", "[", "format", "print")))
}

# The versions of the layout of saved fits and backtests.

# Raise it when a field changes, and say here how an older object is read.
#
# Version 2 only adds fields, and each means by its absence what version 1 did: a series without
# `years` and `sampling`, for one, has its time read from its dates, a filter without `trading` ran
# over every day, and a backtest without `horizon` is of one day. An object of version 1 therefore
# answers as it is.
format_version <- 2L

check_format <- function(object, arg) {
  format <- object[["format"]]
  if (identical(format, format_version) || identical(format, 1L)) return(invisible(object))
  stop_tailrisk(
    "format", sprintf("`%s` is damaged, or was saved by a newer version of tailrisk.", arg),
    "Update tailrisk, or compute it again."
  )
}

# Reads a column of dates, and refuses to guess where it could mean two things.

date_orders <- c(dmy = "day first", mdy = "month first", ymd = "year first")

# Reads a column that has no missing cells. where(i) names a cell in a message. Returns `day`,
# `clock` and `offset` as in date_parts(), and `notes`. Serial numbers count from `shift` days
# after Excel's usual origin.
parse_dates <- function(text, where, format = NULL, shift = 0) {
  fail <- cell_error(text, where)
  dates <- if (!is.null(format) && !format %in% c(names(date_orders), "excel")) {
    formatted_dates(text, format)
  } else if (all(matches(text, "^\\d+([.,]\\d+)?$"))) {
    numeric_dates(text, format, fail, shift)
  } else {
    written_dates(text, setdiff(format, "excel"), fail)
  }
  for (part in c("clock", "offset")) dates[[part]] <- rep_len(dates[[part]], length(text))
  wrong <- match(TRUE, is.na(dates$day + dates$clock))
  if (!is.na(wrong)) {
    fail(
      "date", wrong, paste0("which is not a date", dates$reading),
      "Correct it, give its `date_format`, or set `date = FALSE` to read the values alone."
    )
  }
  dates
}

written_dates <- function(text, order, fail) {
  parts <- date_parts(text)
  open <- any(parts$form != "ymd", na.rm = TRUE)
  orders <- if (length(order) > 0) order else if (open) plausible_orders(parts) else "ymd"
  readings <- lapply(stats::setNames(nm = orders), days_in_order, parts = parts)
  invalid <- vapply(readings, function(day) sum(is.na(day)), 0)
  best <- readings[invalid == min(invalid)]
  best <- best[!duplicated(best)]
  if (length(best) > 1 && min(invalid) == 0) {
    i <- which.max(best[[1]] != best[[2]])
    meanings <- vapply(best, function(day) format(.Date(day[i])), "")
    fail(
      "ambiguous", i, paste("which may be", paste(unique(meanings), collapse = " or ")),
      sprintf("No date in the file settles it. Set `date_format` to %s.", one_of(names(best)))
    )
  }
  how <- date_orders[[names(best)[1]]]
  c(parts[c("clock", "offset")], list(
    day = best[[1]], reading = if (open) sprintf(" when read %s, like the others", how),
    notes = c(
      if (open) sprintf("Read the dates %s.", how),
      if (any(parts$form %in% c("short", "named"))) "Took the latest century for two-digit years."
    )
  ))
}

# Nearly every 15/01/20 could be in 2015. That reading is dropped if it alone shuffles the rows, or
# if it scatters a run of days over years, unless they could be the first or last days of periods.
plausible_orders <- function(parts) {
  if (any(parts$form %in% "long")) return(c("dmy", "mdy"))
  last <- parts$fields[which(parts$form != "ymd"), 3]
  period_ends <- all(last == 1) || all(last %in% 28:31)
  year_first <- days_in_order(parts, "ymd")
  beats <- function(order) beats_year_first(days_in_order(parts, order), year_first, period_ends)
  c("dmy", "mdy", if (!beats("dmy") && !beats("mdy")) "ymd")
}

beats_year_first <- function(day, year_first, period_ends) {
  if (anyNA(c(day, year_first))) return(FALSE)
  sorted <- function(day) !is.unsorted(day) || !is.unsorted(rev(day))
  if (sorted(day) != sorted(year_first)) return(sorted(day) && length(day) > 3)
  spacing <- stats::median(diff(sort(unique(day))))
  isTRUE(spacing <= 7) && diff(range(year_first)) > diff(range(day)) && !period_ends
}

# Days from 1970 back to the origin of Excel's serial numbers, which holds from March 1900.
excel_origin <- -25569

numeric_dates <- function(text, format, fail, shift) {
  number <- as.numeric(chartr(",", ".", text))
  kind <- if (identical(format, "excel")) "excel" else numeric_date_kind(number)
  if (length(format) > 0 && format %in% c("dmy", "mdy")) kind <- "packed"
  switch(kind,
    year = written_dates(paste0(text, "-01"), NULL, fail),
    hundredths = list(
      day = civil_day(floor(number), round(100 * number) %% 100, 1), clock = 0, offset = 0,
      notes = "Read the dates as year.month, in which .1 is October."
    ),
    month = {
      if (!anyNA(civil_day(number %/% 1e4, number %/% 100 %% 100, number %% 100))) {
        fail(
          "ambiguous", 1, "which may be a month or a day",
          "Set `date_format` to \"%Y%m\" or \"%y%m%d\"."
        )
      }
      written_dates(sub("(..)$", "-\\1", text), NULL, fail)
    },
    packed = written_dates(
      sub("^(\\d\\d?)(\\d\\d)(\\d{4}|\\d\\d)$", "\\1/\\2/\\3", text, perl = TRUE), format, fail
    ),
    excel = ,
    unix = counted_dates(number, kind, shift),
    written_dates(text, NULL, fail)
  )
}

counted_dates <- function(number, kind, shift = 0) {
  if (kind == "excel") {
    seconds <- round(86400 * (number + shift + excel_origin))
  } else {
    seconds <- number / (1 + 999 * (number > 1e11))
  }
  seconds[!(seconds > 86400 * (excel_origin + 60) & seconds < 1e10)] <- NA
  day <- floor(seconds / 86400)
  name <- c(excel = "Excel serial numbers", unix = "Unix times")[[kind]]
  note <- sprintf("Read the dates as %s.", name)
  list(day = day, clock = seconds - 86400 * day, offset = 0, notes = note)
}

# What a column of numbers would be as dates, from their size alone.
numeric_date_kind <- function(number) {
  between <- function(least, most) min(number) >= least && max(number) <= most
  whole <- all(number == round(number))
  fits <- c(
    year = whole & between(1600, 2299),
    hundredths = between(1600, 2300) && all(round(100 * (number %% 1), 6) %in% 1:12) &&
      any(round(100 * (number %% 1)) != 10),
    excel = between(3000, 80000) && stats::median(number) > 15000,
    month = whole & between(160001, 229912), unix = between(3e8, 4e9) | between(3e11, 4e12),
    written = TRUE
  )
  names(which.max(fits))
}

# strptime() ignores what follows the format, so both get an end mark. It would also read %D year
# first, move the day by an offset, and start the century in 1969.
formatted_dates <- function(text, format) {
  reading <- paste(" of the format", quoted(format))
  format <- gsub("%D", "%m/%d/%y", format, fixed = TRUE)
  # A spreadsheet saves October as 1950.1 beside January as 1950.01.
  if (format == "%Y.%m" && any(matches(text, "[.]0\\d$"))) text <- sub("[.]1$", ".10", text)
  offset <- 0
  if (endsWith(format, "%z")) {
    zone <- capture_groups(
      text, "^(.*?)(?:Z|([-+]\\d\\d):?(\\d\\d)?)$", c("rest", "hours", "minutes")
    )
    offset <- offset_seconds(zone$hours, zone$minutes)
    text <- zone$rest
    format <- sub("%z$", "", format)
  }
  first <- !matches(format, "%[deFjscUW]")
  month <- !matches(format, "%[mbBhFjscUW]")
  text <- paste0(substr(text, 1, 100), "|", if (first) "1|", if (month) "1|")
  format <- paste0(format, "|", if (first) "%d|", if (month) "%m|")
  time <- english_strptime(text, format)
  # The session's language serves if it reads more: a few of its months may pass for English ones.
  local <- if (anyNA(time$mday)) strptime(text, format, "UTC") else time
  if (sum(is.na(local$mday)) < sum(is.na(time$mday))) time <- local
  year <- time$year + 1900
  if (matches(format, "%y") && !matches(format, "%C")) year <- year %% 100
  list(
    day = civil_day(replace(year, which(time$year < -300), NA), time$mon + 1, time$mday),
    clock = 3600 * time$hour + 60 * time$min + time$sec, offset = offset, reading = reading
  )
}

# strptime() reads words by the locale, and in Turkish takes the I of FRI for another letter.
english_strptime <- function(text, format) {
  locale <- Sys.getlocale("LC_TIME")
  on.exit(Sys.setlocale("LC_TIME", locale))
  Sys.setlocale("LC_TIME", "C")
  words <- if (matches(format, "%[aAbBhc]")) unique(unlist(strsplit(text, "\\PL+", perl = TRUE)))
  for (word in utils::head(words[nchar(words) >= 3], 100)) {
    month <- month_number(lower_case(word))
    plain <- if (is.na(month)) sub("^FRI", "Fri", word) else month.abb[month]
    text <- gsub(sprintf("(?<!\\pL)%s(?!\\pL)", word), plain, text, perl = TRUE)
  }
  strptime(text, format, "UTC")
}

# Dates, unless the times tell rows of one day apart.
date_vector <- function(dates) {
  if (all(dates$clock == dates$clock[1]) || !anyDuplicated(dates$day)) return(.Date(dates$day))
  .POSIXct(86400 * dates$day + dates$clock - dates$offset, "UTC")
}

check_date_format <- function(format) {
  if (is.null(format) || rlang::is_string(format, c(names(date_orders), "excel"))) return(format)
  usable <- rlang::is_string(format) && nchar(format) < 100
  half_week <- "^(?!(?=.*%Y).*%[uwaA]).*%[UW]"
  if (usable && matches(format, paste0("%[xVGg]|%z.|", half_week))) {
    stop_tailrisk(
      "argument", sprintf("R cannot read dates by the format %s.", quoted(format)),
      "Spell out %x, put %z last, and give a week as %U or %W with %Y and its weekday."
    )
  }
  if (usable && matches(format, "%[YyFDsc]")) return(format)
  stop_argument(
    "date_format", "\"dmy\", \"mdy\", \"ymd\", \"excel\" or a format with a year", format
  )
}

# Takes dates and times apart, as people write them.

# English, German, French, Spanish, Italian, Dutch and Portuguese.
month_words <- strsplit(c(
  "january januar j\u00e4nner janvier enero gennaio januari janeiro",
  "february februar f\u00e9vrier fevrier febrero febbraio februari fevereiro",
  "march m\u00e4rz maerz mrz mars marzo maart mrt mar\u00e7o",
  "april avril abril aprile",
  "may mai mayo maggio mei maio",
  "june juni juin junio giugno junho",
  "july juli juillet julio luglio julho",
  "august ao\u00fbt aout agosto augustus",
  "september septembre septiembre settembre setembro",
  "october oktober octobre octubre ottobre outubro",
  "november novembre noviembre novembro",
  "december dezember d\u00e9cembre decembre diciembre dicembre dezembro"
), " ", fixed = TRUE)

# The month that a name, or its first three letters or more, can only mean.
month_number <- function(word) {
  words <- unique(word)
  number <- rep(NA_integer_, length(words))
  count <- integer(length(words))
  for (month in 1:12) {
    fits <- Reduce(`|`, lapply(month_words[[month]], startsWith, words)) & nchar(words) >= 3
    number[fits] <- month
    count <- count + fits
  }
  ifelse(count == 1, number, NA_integer_)[match(word, words)]
}

time_pattern <- paste0(
  "(\\d\\d?):(\\d\\d)(?::(\\d\\d(?:[.,]\\d+)?))? ?(?:([ap])\\.?m\\.?)?",
  " ?(z|utc|gmt|[a-z]{1,3}t)? ?(?:([-+]\\d\\d):?(\\d\\d)?)?"
)

# `day`, the text without its time; `clock`, the seconds since midnight, NA for an impossible time;
# and `offset`, the seconds by which that clock is ahead of UTC.
split_time <- function(text) {
  text <- sub("^(\\d{8})[t ]?(\\d\\d)(\\d\\d)(\\d\\d)z?$", "\\1 \\2:\\3:\\4", text, perl = TRUE)
  result <- list(day = text, clock = numeric(length(text)), offset = numeric(length(text)))
  timed <- which(grepl(":", text, fixed = TRUE))
  parts <- capture_groups(
    text[timed], paste0("^(.{6,40}?)(?:t|_|,? +(?:at )?)", time_pattern, "$"),
    c("day", "hour", "minute", "second", "half", "zone", "ahead", "ahead_minutes")
  )
  hour <- time_field(parts$hour)
  minute <- time_field(parts$minute)
  second <- time_field(parts$second)
  valid <- minute < 60 & second < 61 & hour <= ifelse(parts$half == "", 23, 12)
  hour <- ifelse(parts$half == "", hour, hour %% 12 + 12 * (parts$half == "p"))
  result$day[timed] <- parts$day
  result$clock[timed] <- ifelse(valid, 3600 * hour + 60 * minute + second, NA)
  result$offset[timed] <- offset_seconds(parts$ahead, parts$ahead_minutes)
  result
}

# An empty text is zero.
time_field <- function(text) replace(as.numeric(sub(",", ".", text, fixed = TRUE)), text == "", 0)

offset_seconds <- function(hours, minutes) {
  3600 * time_field(hours) + ifelse(startsWith(hours, "-"), -60, 60) * time_field(minutes)
}

# Each pattern has three groups. `fields` says which of them come first, second and third in the
# `form`, which is "ymd" if their meaning is plain. Otherwise it is "long" for 03/04/2020, "short"
# for 03/04/20 and "named" for 03-Apr-20, and the whole column must settle the order.
date_forms <- local({
  form <- function(form, fields, ...) list(form = form, fields = fields, pattern = paste0(...))
  part <- "(\\d\\d?)"
  year <- "(\\d{4})"
  word <- "(\\p{L}{3,10})"
  mark <- "[-/.] ?"
  gap <- "[-/., ]{0,3}"
  list(
    form("ymd", 1:3, year, mark, part, mark, part, "\\.?"),
    form("long", 1:3, part, mark, part, mark, year, "\\.?"),
    form("short", 1:3, part, mark, part, mark, "(\\d\\d)"),
    form("ymd", 1:3, "((?:1[6-9]|2[0-2])\\d\\d)(\\d\\d)(\\d\\d)"),
    form("ymd", 3:1, part, gap, word, gap, year),
    form("ymd", 1:3, year, gap, word, gap, part),
    form("named", 1:3, part, gap, word, gap, "'?(\\d\\d)"),
    form("ymd", c(3, 1, 2), word, gap, part, "[-/., ]{1,3}'?(\\d{4}|\\d\\d)"),
    form("ymd", 1:3, year, "[\u5e74\ub144] ?", part, "[\u6708\uc6d4] ?", part, "[\u65e5\uc77c]"),
    form("ymd", 1:3, year, "(?:[-/]|-?m)", part, "()"),
    form("ymd", c(2, 1, 3), part, "[-/]", year, "()"),
    form("ymd", c(2, 1, 3), word, gap, year, "()"),
    form("ymd", 1:3, year, gap, word, "()"),
    form("ymd", 1:3, year, "[- :]?(q[1-4])()"),
    form("ymd", c(2, 1, 3), "(q[1-4])[- /]?", year, "()")
  )
})

# Drops weekdays, ordinals and joining words.
bare_day <- function(day) {
  weekday <- "(?:mon|tue|wed|thu|fri|sat|sun)(?:s|r|rs|nes|ur)?(?:day)?"
  day <- sub(sprintf("^%1$s\\.?,? +|,? \\(?%1$s\\)?$", weekday), "", day, perl = TRUE)
  gsub("(?<=\\d)(?:st|nd|rd|th|er)\\b| (?:of|de)(?= )", "", day, perl = TRUE)
}

# A field as a number. A quarter stands for its first month, and an absent day for the first.
field_number <- function(field) {
  number <- rep(1L, length(field))
  digits <- matches(field, "^[0-9]+$")
  quarter <- matches(field, "^q\\d$")
  named <- !digits & !quarter & field != ""
  number[digits] <- as.integer(field[digits])
  number[quarter] <- 3L * as.integer(substring(field[quarter], 2)) - 2L
  number[named] <- month_number(field[named])
  number
}

# The `form` of each text, or NA if it has none; its three `fields`; `clock` and `offset`.
date_parts <- function(text) {
  parts <- split_time(lower_case(text))
  days <- unique(parts$day)
  bare <- bare_day(days)
  form <- rep(NA_character_, length(days))
  fields <- matrix(NA_integer_, length(days), 3)
  open <- which(matches(bare, "^.{5,40}$") & matches(bare, "\\d\\d"))
  for (known in date_forms) {
    if (length(open) == 0) break
    groups <- capture_groups(bare[open], paste0("^", known$pattern, "$"), 1:3)[known$fields]
    hit <- !is.na(groups[[1]])
    found <- matrix(unlist(lapply(groups, function(group) field_number(group[hit]))), ncol = 3)
    fields[open[hit], ] <- found
    form[open[hit][!is.na(found[, 2])]] <- known$form
    if (known$form == "ymd") {
      # 0020 is a slip, not a year without its century.
      fields[open[hit][matches(groups[[1]][hit], "^00\\d\\d$")], 1] <- NA
    }
    open <- open[!hit]
  }
  row <- match(parts$day, days)
  c(list(form = form[row], fields = fields[row, , drop = FALSE]), parts[c("clock", "offset")])
}

is_date_text <- function(text) !is.na(date_parts(text)$form)

is_time_text <- function(text) matches(lower_case(text), paste0("^", time_pattern, "$"))

# A year of two digits is the latest such year up to the next one.
with_century <- function(year) {
  latest <- as.POSIXlt(Sys.Date())$year + 1901L
  latest - (latest - year) %% 100
}

# Days since 1970, or NA if there is no such date.
civil_day <- function(year, month, day) {
  year <- ifelse(year < 100, with_century(year), year)
  index <- ifelse(year >= 1600 & year < 2300 & month >= 1 & month <= 12, 12 * year + month - 1, NA)
  months <- unique(index[!is.na(index)])
  first <- as.numeric(month_start(months))[match(index, months)]
  after <- as.numeric(month_start(months + 1))[match(index, months)]
  as.numeric(ifelse(day >= 1 & first + day <= after, first + day - 1, NA))
}

# The days that the parts mean if the open ones are in this order.
days_in_order <- function(parts, order) {
  fields <- parts$fields
  if (order != "ymd") {
    open <- which(parts$form != "ymd")
    fields[open, ] <- fields[open, 3:1]
    swapped <- if (order == "mdy") which(parts$form %in% c("long", "short"))
    fields[swapped, ] <- fields[swapped, c(1, 3, 2)]
  }
  civil_day(fields[, 1], fields[, 2], fields[, 3])
}

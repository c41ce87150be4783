# 10^6 claims in 30 years and 20 lines, prepared and fitted with and without their table of years.
# The reporting level lies above the threshold in the first years.
lines <- sprintf("line %02d", 1:20)
periods <- expand.grid(year = 1995:2025, line = lines, stringsAsFactors = FALSE)
periods$exposure <- 1.02^(periods$year - 1995)
periods$index <- 1.05^(periods$year - 2025)
periods$recorded_above <- 1
periods$reported <- pmin(0.5 + 0.2 * (2025 - periods$year), 1)

past <- periods[periods$year < 2025, ]
passing <- pgpd(1 / past$index, 0, 1, 0.4, lower.tail = FALSE)
cell <- sample(nrow(past), 1e6, TRUE, past$exposure * past$reported * passing)
listing <- data.frame(
  date = as.Date(paste0(past$year, "-01-01"))[cell] + sample(0:364, 1e6, TRUE),
  line = past$line[cell],
  loss = 1 + rgpd(1e6, 0, past$index[cell] + 0.4, 0.4)
)

compare <- function(work, listing, ...) {
  calls <- list(
    function() fit_gpd(as_claims(listing, periods, 2025), k = 1e5, ...),
    function() fit_gpd(as_claims(listing), k = 1e5, ...)
  )
  memory <- vapply(calls, peak_megabytes, 0)
  time <- seconds(calls, rounds = 3)
  report(
    paste("10^6 claims with and without `periods`,", work),
    sprintf(
      "%s, %.0f MB against %s, %.0f MB: %.2fx, %.2fx", format_seconds(time[1]), memory[1],
      format_seconds(time[2]), memory[2], time[1] / time[2], memory[1] / memory[2]
    ),
    "at most 2x"
  )
}

compare("one tail", listing)
compare("one tail, rows sorted by date", listing[order(listing$date), ])
compare("scale and frequency by line", listing, scale = ~ line, frequency = ~ line)

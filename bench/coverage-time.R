# Coverage of return levels and periods from a list of large losses, and the false alarms of the
# screening and of the fits' own warnings on clean data.
source("bench/setup.R")

dated <- function(years, loss) {
  data.frame(
    date = as.Date("1990-01-01") + floor(stats::runif(length(loss), 0, 365.25 * years)), loss
  )
}

percent <- function(hits) sprintf("%.1f", 100 * colMeans(hits))

years <- 20
period <- c(1, 10, 100)
designs <- expand.grid(shape = c(0, 0.5), size = c(50, 200))
print_table(title = "Lists of large losses", do.call(rbind, Map(function(shape, size) {
  level <- qgpd(years / (size * period), 10, 7, shape, lower.tail = FALSE)
  covered <- seeded_rows(samples(1000), function(i) {
    fit <- quietly(fit_gpd(dated(years, rgpd(stats::rpois(1, size), 10, 7, shape)), 10))
    unlist(lapply(c("profile", "corrected"), function(interval) {
      found <- quietly(rbind(
        as.matrix(return_period(fit, 10, interval = interval)[3:4]),
        as.matrix(return_level(fit, period, interval = interval)[3:4])
      ))
      truth <- c(years / size, level)
      (found[, 1] <= truth & truth <= found[, 2]) %in% TRUE
    }))
  })
  share <- matrix(percent(covered), 2, byrow = TRUE)
  colnames(share) <- c("period of the threshold", paste0(period, "-year level"))
  data.frame(size, shape, interval = c("profile", "corrected"), share, check.names = FALSE)
}, designs$shape, designs$size)))

trading_days <- function(loss) data.frame(date = utils::tail(sp500$date, length(loss)), loss)
clean <- list(
  "300 Pareto claims in 10 years" = function() dated(10, rpareto(stats::rpois(1, 300), 1.5)),
  "2000 lognormal claims in 10 years" = function() dated(10, stats::rlnorm(stats::rpois(1, 2000))),
  "1000 undated claims, to two decimals" = function() round(stats::rlnorm(1000, 2), 2),
  "1000 trading days of t(4)" = function() trading_days(stats::rt(1000, 4)),
  "250 trading days, normal" = function() trading_days(stats::rnorm(250))
)
print_table(title = "False alarms", do.call(rbind, Map(function(name, draw) {
  alarms <- seeded_rows(samples(1000), function(i) {
    x <- draw()
    warned <- FALSE
    note <- function(warning) warned <<- TRUE
    quietly(withCallingHandlers(
      fit_gpd(x),
      tailrisk_warning_cap = note, tailrisk_warning_not_losses = note
    ))
    table <- screen_losses(x)
    c(stats::setNames(table$found, table$check), "a fit's warning" = warned)
  })
  data.frame(
    data = name, rbind(stats::setNames(percent(alarms), colnames(alarms))), check.names = FALSE
  )
}, names(clean), clean)))

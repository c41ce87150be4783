chance_above <- function(year, loss) tail_probability(year, loss, interval = "none")$estimate

level_of <- function(year, p) return_level(year, 1 / p, interval = "none")$estimate

year_of <- function(model, mean, size = Inf, ...) {
  quietly(annual_loss(model, mean, size = if (size < Inf) size, ...))
}

# The chances of the totals 0, 1, 2, ..., from those of a claim, by a plain damped transform.
whole_totals <- function(claim, mean, size = Inf) {
  damping <- exp(-20 * (seq_along(claim) - 1) / length(claim))
  rate <- mean * (fft(claim * damping) - 1)
  total <- if (size == Inf) exp(rate) else (1 - rate / size)^-size
  Re(fft(total, inverse = TRUE)) / length(claim) / damping
}

whole_survival <- function(claims, mean, size, points) {
  1 - cumsum(whole_totals(c(0, tabulate(claims, points - 1)) / length(claims), mean, size))
}

test_that("chances are right beside the limit of a layer", {
  model <- gpd_model(0.6, 8e5, 1e6)
  ceded <- year_of(model, 3, treaty = treaty(5e6, 5e6, reinstatements = 0), part = "ceded")
  expect_digits(chance_above(ceded, c(4999500, 4999600, 4999999)), rep("0.0981", 3))
  price <- price_treaty(model, treaty(5e6, 4999500, aggregate_limit = 5e6), 3)
  expect_digits(price$estimate[price$quantity == "exhaust"], "0.0247")
})

test_that("ceded and net totals agree with a fine grid on and beside their atoms", {
  step <- 1 / 1024
  amount <- step * (seq_len(2^17) - 1)
  above <- function(loss) pgpd(loss, 10, 8, 0.5, lower.tail = FALSE)
  cases <- list(
    ceded = list(above = above(25 + amount) * (amount < 20), at = 20, chance = above(45)),
    net = list(above = above(amount + 20 * (amount >= 25)), at = 25, chance = above(25) - above(45))
  )
  for (part in names(cases)) {
    case <- cases[[part]]
    at <- case$at
    atom <- (amount == 0) * (1 - case$above[1]) + (amount == at) * case$chance
    # The rest of each cell goes in halves to its ends.
    cell <- c(-diff(case$above) - atom[-1], 0)
    for (size in c(Inf, 1.5)) {
      all <- whole_totals(atom + (cell + c(0, cell[-2^17])) / 2, 2, size)
      jump <- whole_totals(atom, 2, size)
      truth <- 1 - cumsum(all) + (all - jump) / 2
      on <- at * 1:3 / step + 1
      near <- c(outer(on, c(-30, -1, 0, 1, 30), "+"))
      for (unit in c(0.1, 3e7)) {
        year <- year_of(
          gpd_model(0.5, 8 * unit, 10 * unit), 2, size,
          treaty = treaty(25 * unit, 20 * unit), part = part
        )
        expect_close(chance_above(year, unit * amount[near]), truth[near], 1e-4)
        expect_close(level_of(year, truth[near]), unit * amount[near], 1e-4)
        expect_close(level_of(year, truth[on] + 0.01 * jump[on]), unit * amount[on], 1e-14)
        expect_close(level_of(year, truth[on] + 0.99 * jump[on]), unit * amount[on], 1e-14)
        narrow <- layer_loss(year, unit * (at - step), unit * 2 * step)$estimate
        expect_close(narrow, unit * step * (2 * truth[on[1]] + jump[on[1]]), 1e-4)
      }
    }
  }
})

test_that("totals of round claims are exact, for any count and unit", {
  few <- rep(c(1, 2, 5, 10), c(50, 30, 15, 5))
  expect_digits(chance_above(year_of(fit_empirical(1000 * few), 2), 9999), "0.1526")
  set.seed(1)
  p <- c(0.3, 0.01, 1e-4)
  for (claims in list(few, ceiling(rlnorm(300, 2, 1)))) {
    for (count in list(c(2, Inf), c(2, 1.5), c(1000, Inf), c(100, 20))) {
      truth <- whole_survival(claims, count[1], count[2], 2^16)
      at <- vapply(p, function(p) which(truth <= p)[1] - 1, 1)
      for (unit in c(0.1, 1e100)) {
        year <- year_of(fit_empirical(unit * claims), count[1], count[2])
        expect_close(level_of(year, p), unit * at, 1e-13)
        expect_close(chance_above(year, unit * c(at, at - 1e-6)), truth[c(at + 1, at)], 1e-6)
      }
    }
  }
})

test_that("the atoms of several lines add up", {
  claims <- list(fire = c(1, 3), motor = c(0, sqrt(2)))
  lines <- lapply(claims, function(values) fit_empirical(rep(values, 10)))
  year <- quietly(annual_loss(lines, c(2, 6), size = c(4, 2)))
  all <- expand.grid(fire = 0:127, motor = 0:80)
  chance <- whole_totals(c(0, 0.5, 0, 0.5, numeric(1020)), 2, 4)[all$fire + 1] *
    dnbinom(all$motor, 2, mu = 3)
  total <- all$fire + sqrt(2) * all$motor
  at <- c(outer(c(1, sqrt(2), 4 + 3 * sqrt(2), 9 + 8 * sqrt(2)), c(0, -1e-7), "+"))
  expect_close(chance_above(year, at), sapply(at, function(x) sum(chance[total > x + 1e-9])), 1e-7)
})

test_that("totals of arbitrary claims are right on the sums of a few of them", {
  set.seed(1)
  # They are whole numbers, but too large for that to be of use.
  claims <- ceiling(2e4 * rlnorm(100, 0, 0.7))
  at <- c(claims[1], max(claims), sum(claims[1:2]), sum(claims[3:5]), sum(claims[6:10]))
  for (size in c(Inf, 2)) {
    truth <- whole_survival(claims, 2, size, 2^19)
    year <- year_of(fit_empirical(pi * claims), 2, size)
    expect_close(chance_above(year, pi * c(at, at - 0.01)), truth[c(at + 1, at)], 1e-4)
    expect_close(level_of(year, mean(truth[claims[1] + 0:1])), pi * claims[1], 1e-14)
  }
})

test_that("a round amount of a large sample stays where it is", {
  claims <- c(rep(1e4, 2000), 1e4 + seq(-3999.5, 3999.5))
  year <- year_of(fit_empirical(claims), 0.5)
  expect_close(diff(chance_above(year, 1e4 - c(0, 1e-3))), dpois(1, 0.5) * 0.2, 1e-3)
})

test_that("chances never rise with the amount, under random treaties", {
  set.seed(1)
  for (i in 1:30) {
    unit <- 10^runif(1, -3, 7)
    terms <- unit * c(runif(1, 10, 40), exp(runif(1, 0, 4)))
    share <- sample(c(1, runif(1, 0.2, 1)), 1)
    part <- if (i %% 3 == 0) "net" else "ceded"
    yearly <- if (i %% 3 == 1) terms[2] * c(sample(0:1, 1), sample(c(2, 2.0001), 1)) else c(0, Inf)
    model <- if (i %% 5 == 0) {
      fit_empirical(unit * round(rlnorm(50, 3.5, 0.6), sample(0:3, 1)))
    } else {
      gpd_model(runif(1, 0, 1), 8 * unit, 10 * unit)
    }
    cover <- treaty(terms[1], terms[2], yearly[1], yearly[2], share = share)
    year <- year_of(model, runif(1, 1, 6), sample(c(Inf, 2), 1), treaty = cover, part = part)
    atom <- if (part == "net") terms[1] else share * terms[2]
    at <- sort(outer(atom * 1:2, 1 + c(0, outer(c(-1, 1), 10^-c(1:5, 8)))))
    chance <- quietly(chance_above(year, at))
    expect_true(all(chance >= 0 & chance <= cummin(chance) * (1 + 1e-4)), info = i)
  }
})

test_that("a posterior's chance of exhausting a layer counts the claims through it", {
  fit <- fit_gpd(subset(danish_fire, loss > 10), 10, years = 11, method = "bayes")
  year <- year_of(fit, 10, treaty = treaty(50, 50), part = "ceded")
  chance <- tail_probability(year, 50 + c(-1e-2, -1e-6, 0, 1e-2))$estimate
  expect_close(chance[c(1, 4)], chance[2:3], 1e-3)
  price <- price_treaty(fit, treaty(50, 50, reinstatements = 0), 10)
  expect_close(price$estimate[price$quantity == "exhaust"], chance[2], 1e-4)
  expect_gt(chance[2], 1.5 * chance[3])
})

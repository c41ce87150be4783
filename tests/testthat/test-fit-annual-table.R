test_that("the tables by claim, by line and in total are of the same years", {
  set.seed(1)
  for (dependence in list(NULL, 0.5)) {
    stages <- list(
      reference_tower(lines = "fire"), list(treaty(0, Inf, 220, 60)), list(treaty(12, 5))
    )
    year <- fire_and_motor(treaty = do.call(programme, stages), dependence = dependence)
    table <- function(by) simulate(year, seed = 2, n = 300, by = by)
    claims <- table("claim")
    lines <- table("line")
    expect_named(lines, c("year", "line", "gross", "ceded", "net"))
    expect_equal(lines$gross, lines$ceded + lines$net)
    listed <- list(
      year = claims$year, line = match(claims$line, c("fire", "motor")), gross = claims$gross,
      names = c("fire", "motor"), years = 300
    )
    expect_equal(claims$net, c(plain_net(listed, stages)))
    expect_equal(lines$net, c(t(plain_table(listed, claims$net))))
    expect_equal(table("total")$sim_1, c(rowsum(lines$net, lines$year)))
    largest <- simulate(update(year, basis = "occurrence", part = "ceded"), seed = 2, n = 300)
    expect_equal(largest$sim_1, as.vector(tapply(claims$ceded, claims$year, max)))
  }
})

test_that("a table has the law of the year, on any threads", {
  year <- fire_and_motor(treaty = treaty(25, 75))
  table <- function(threads) with_threads(threads, simulate(year, 2, 1, 1e4, by = "line"))
  drawn <- table(2)
  expect_identical(table(1), drawn)
  expect_identical(range(drawn$year), c(1L, 10000L))
  totals <- rowsum(drawn$net, paste(drawn$sim, drawn$year))
  expect_close(quantile(totals, c(0.5, 0.95)), value_at_risk(year, c(0.5, 0.95))$estimate, 0.01)
  expect_tailrisk_error(simulate(year, n = 1e7, by = "claim"), "limit", "by = \"line\"")
})

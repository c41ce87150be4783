test_that("money axes are short, and other axes are left alone", {
  labels <- function(plot) ggplot2::layer_scales(plot)$x$get_labels()
  kroner <- mean_excess(danish_fire$loss * 1e6)
  expect_true(all(c("20M", "40M") %in% labels(autoplot(kroner))))
  expect_true(all(c("20", "40") %in% labels(autoplot(mean_excess(danish_fire)))))
  expect_identical(
    axis_labels(c(NA, 0, 5e3, -2.5e5, 1.25e9)), c("NA", "0", "5k", "-250k", "1.25bn")
  )
  expect_identical(axis_labels(c(1990, 2000)), c("1990", "2000"))
  expect_silent(autoplot(kroner) + ggplot2::scale_x_log10())
})

test_that("the mean excess plot leaves out gains unless asked", {
  table <- mean_excess(att_weekly())
  expect_gte(min(autoplot(table)$data$threshold), 0)
  expect_lt(min(autoplot(table, from = -5)$data$threshold), -4)
  expect_gt(nrow(autoplot(mean_excess(danish_fire$loss - 1000))$data), 1000)
})

test_that("a few wide intervals do not squeeze a path", {
  path <- data.frame(estimate = 10 + sin(1:40), lower = 8, upper = c(rep(12, 30), rep(1e4, 10)))
  expect_lt(diff(steady_range(path)), 12)
  expect_true(all(findInterval(path$estimate, steady_range(path)) == 1))
})

test_that("a plot leaves the viewport as it found it, also inside another", {
  withr::local_pdf(NULL, width = 3.5, height = 2.5)
  print(autoplot(danish_fit(), 2:3))
  expect_null(grid::current.vpPath())
  grid::pushViewport(grid::viewport(name = "own"))
  print(autoplot(danish_fit(), "qq"), vp = grid::viewport(width = 0.5))
  expect_identical(grid::current.viewport()$name, "own")
})

# Drawings differ between versions of what draws them, so the stored ones hold for these alone.
drawn_with <- c(vdiffr = "1.0.5", ggplot2 = "3.4.1", patchwork = "1.1.2", scales = "1.2.1")

test_that("the main plots look as they did", {
  names <- c("mean-excess", "hill", "stability", "fit", "fit-small")
  for (name in names) announce_snapshot_file(name = paste0(name, ".svg"))
  for (package in names(drawn_with)) {
    skip_if_not_installed(package)
    version <- drawn_with[[package]]
    skip_if(utils::packageVersion(package) != version, paste("drawn with", package, version))
  }
  skip_if(getRversion()[, 1:2] != "4.2", "drawn with the graphics engine of R 4.2")
  largest <- danish_fire[danish_fire$loss > 5, ]
  fit <- fit_gpd(transform(largest, loss = 1e6 * loss), 1e7)
  vdiffr::expect_doppelganger(
    "mean-excess", autoplot(mean_excess(att_weekly()), fit = fit_gpd(att_weekly()))
  )
  vdiffr::expect_doppelganger("hill", autoplot(hill(largest)))
  vdiffr::expect_doppelganger(
    "stability", autoplot(stability(danish_fire, what = c("shape", "ES")), threshold = 10)
  )
  vdiffr::expect_doppelganger("fit", autoplot(fit))
  vdiffr::expect_doppelganger("fit-small", function() {
    print(autoplot(fit, "tail"), vp = grid::viewport(width = 0.35, height = 0.3))
  })
})

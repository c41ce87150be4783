losses <- danish_fire$loss
k <- 15:500
thresholds <- sort(losses, decreasing = TRUE)[k + 1]
race(
  "Stability sweep, 486 Danish thresholds", function() stability(losses, k = k),
  list("evir::gpd in a loop" = function() for (u in thresholds) evir::gpd(losses, u)),
  target = 100, data = losses
)

race(
  "Automatic threshold, Danish losses", function() select_threshold(losses),
  list("evir::gpd, 300 fits" = function() for (i in 1:300) evir::gpd(losses, 10)),
  target = 1, data = losses
)

many <- rgpd(1e7, shape = 0.25)
by_sort <- list("base::sort" = function() sort(many))
race("Mean excess, 10^7 values", function() mean_excess(many), by_sort, target = 0.5, data = many)
race("Hill path, 10^7 values", function() hill(many), by_sort, target = 0.5, data = many)
for (diagnostic in c("mean_excess", "hill")) {
  path <- match.fun(diagnostic)(many)
  report(
    sprintf("Plot of %s() on 10^7 values", diagnostic),
    format_seconds(seconds(list(function() plot(path)), rounds = 3)), "seconds"
  )
}

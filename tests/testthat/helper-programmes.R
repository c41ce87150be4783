# Years of claims and their reinsurance in plain, vectorised R. bench/ uses them too.

reference_tower <- function(...) {
  list(treaty(25, 20, reinstatements = 1, ...), treaty(45, 55, reinstatements = 1, ...))
}

reference_programme <- function() {
  programme(reference_tower(), treaty(0, share = 0.3), treaty(0, Inf, 120, 150))
}

fire_and_motor <- function(...) {
  annual_loss(list(fire = gpd_model(0.4, 8, 10), motor = lognormal_model(0, 1)), c(3, 100), ...)
}

# Claims in the order of their years and times. Each of the `lines` is a function of the number of
# years that gives the `year` and the `gross` amount of its claims.
plain_claims <- function(lines, years, correlation = NULL, df = Inf) {
  if (!is.null(correlation)) {
    scores <- matrix(stats::rnorm(years * length(lines)), years) %*% chol(correlation)
    if (df < Inf) scores <- scores / sqrt(stats::rchisq(years, df))
  }
  drawn <- lapply(seq_along(lines), function(j) {
    own <- lines[[j]](years)
    if (!is.null(correlation)) {
      dealt <- integer(years)
      dealt[order(sum_by(own$gross, own$year, years))] <- order(scores[, j])
      own$year <- dealt[own$year]
    }
    own
  })
  year <- unlist(lapply(drawn, `[[`, "year"))
  line <- rep(seq_along(lines), lengths(lapply(drawn, `[[`, "year")))
  order <- order(year + stats::runif(length(year)), method = "radix")
  list(
    year = year[order], line = line[order], gross = unlist(lapply(drawn, `[[`, "gross"))[order],
    names = names(lines), years = years
  )
}

plain_line <- function(per_year, size_of, size = Inf) {
  function(years) {
    mean <- per_year * if (size < Inf) stats::rgamma(years, size, size) else 1
    year <- rep.int(seq_len(years), stats::rpois(years, mean))
    list(year = year, gross = size_of(length(year)))
  }
}

plain_gpd <- function(shape, scale, threshold) {
  function(n) threshold + scale / shape * (stats::runif(n)^-shape - 1)
}

sum_by <- function(x, group, groups) {
  sums <- numeric(groups)
  sums[which(tabulate(group, groups) > 0)] <- rowsum(x, group)
  sums
}

# What the `stages`, a list of lists of treaties, leave of each claim. The attribute "paid" has each
# treaty's payments.
plain_net <- function(claims, stages) {
  left <- claims$gross
  paid <- list()
  for (tower in stages) {
    seen <- left
    for (terms in tower) {
      taken <- pmin(pmax(seen - terms$attachment, 0), terms$limit)
      if (!is.null(terms$lines)) taken <- taken * (claims$names %in% terms$lines)[claims$line]
      if (terms$aggregate_deductible > 0 || terms$aggregate_limit < Inf) {
        sums <- cumsum(taken)
        sums <- sums - c(0, sums)[cumsum(c(1, tabulate(claims$year, claims$years)))[claims$year]]
        cover <- function(x) pmin(pmax(x - terms$aggregate_deductible, 0), terms$aggregate_limit)
        taken <- cover(sums) - cover(sums - taken)
      }
      paid <- c(paid, list(terms$share * taken))
      left <- left - terms$share * taken
    }
  }
  structure(left, paid = paid)
}

# A row for each year, and a column for each line.
plain_table <- function(claims, amount) {
  cells <- claims$years * length(claims$names)
  matrix(sum_by(c(amount), claims$year + claims$years * (claims$line - 1), cells), claims$years)
}

# VaR, then each line's contribution to ES. Years at VaR share the weight that is left.
plain_capital <- function(table, level) {
  total <- round(rowSums(table), 6)
  var <- stats::quantile(total, level, names = FALSE, type = 1)
  beyond <- total > var
  at <- colMeans(table[total == var, , drop = FALSE])
  c(
    var,
    at + (colSums(table[beyond, , drop = FALSE]) - sum(beyond) * at) / nrow(table) / (1 - level)
  )
}

# Up to three stages of treaties with random terms, for claims from 10 on.
random_stages <- function(lines) {
  some <- function() if (stats::runif(1) < 0.5) sample(lines, sample(length(lines), 1))
  share <- function() sample(c(1, 1, 0.6), 1)
  tower <- function() {
    ends <- cumsum(c(10, stats::runif(3, 2, 25)))[-1]
    lapply(seq_len(sample(2, 1)), function(i) {
      treaty(
        ends[i], diff(ends)[i], sample(c(0, 0, 8), 1),
        reinstatements = sample(list(NULL, 0, 1), 1)[[1]],
        share = share(), lines = some()
      )
    })
  }
  kinds <- list(
    function() list(treaty(0, 6, sample(c(0, 20), 1), 40, share = share(), lines = some())),
    tower, tower, function() list(treaty(0, share = sample(c(0.2, 0.5, 1), 1), lines = some())),
    function() {
      list(
        treaty(
          0, Inf, stats::runif(1, 30, 120), stats::runif(1, 20, 90), share = share(), lines = some()
        )
      )
    }
  )
  lapply(sample(kinds, sample(3, 1)), function(kind) kind())
}

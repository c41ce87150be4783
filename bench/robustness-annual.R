# The accuracy of a year's VaR and ES over the stated range, against a plain transform on a fine
# grid where one can reach, and whether every case gets an answer.
source("bench/setup.R")

# Claims are spread over two nodes so that their mean stays. The grid reaches 2.5 times `reach`.
plain_measures <- function(shape, per_year, size, level, reach, points) {
  step <- 2.5 * reach / points
  limited <- function(x) {
    above <- pgpd(x, 0, 1, shape, lower.tail = FALSE)
    if (shape == 1) log1p(x) else (1 - above^(1 - shape)) / (1 - shape)
  }
  above <- diff(limited(step * 0:points)) / step
  damping <- exp(-18 / points * (seq_len(points) - 1))
  lag <- exp(complex(real = -18 / points, imaginary = -2 * pi * (seq_len(points) - 1) / points)) - 1
  exponent <- per_year * lag * stats::fft(above * damping)
  total <- if (size < Inf) (1 - exponent / size)^-size else exp(exponent)
  survival <- Re(stats::fft((total - 1) / lag, inverse = TRUE)) / points / damping
  node <- which(survival <= 1 - level)[1]
  share <- (survival[node - 1] - 1 + level) / (survival[node - 1] - survival[node])
  var <- step * (node - 1.5 + share)
  under <- step * sum(survival[seq_len(node - 1)]) + (var - step * (node - 1)) * (1 - level)
  c(var, if (shape < 1) var + (per_year / (1 - shape) - under) / (1 - level) else Inf)
}

cases <- expand.grid(
  shape = c(-0.5, 0, 0.3, 0.6, 0.9, 1.5), per_year = c(0.01, 1, 30, 1000, 1e5), size = c(Inf, 3),
  level = c(0.995, 0.9999)
)
rows <- seeded_rows(nrow(cases), function(i) {
  with(cases[i, ], {
    year <- annual_loss(gpd_model(shape, 1), per_year, if (size < Inf) "negbin" else "poisson", {
      if (size < Inf) size
    })
    ours <- tryCatch(quietly(risk_measures(year, level))$estimate, tailrisk_error = function(e) NA)
    if (anyNA(ours)) return(c(NA, NA))
    plain <- lapply(2^c(18, 19), plain_measures,
      shape = shape, per_year = per_year, size = size, level = level, reach = ours[1]
    )
    off <- function(a, b) max(ifelse(a == b, 0, abs(a / b - 1)))
    c(off(ours, plain[[2]]), off(plain[[1]], plain[[2]]))
  })
})
settled <- rows[, 2] < 3e-5
print_table(do.call(rbind, lapply(split(seq_len(nrow(cases)), cases$per_year), function(i) {
  data.frame(
    "claims a year" = format(cases$per_year[i[1]], big.mark = ",", scientific = FALSE),
    cases = length(i), answered = sum(!is.na(rows[i, 1])),
    "with a reference" = sum(settled[i], na.rm = TRUE),
    "largest error" = sprintf("%.0e", max(rows[i, 1][settled[i]], na.rm = TRUE)),
    check.names = FALSE
  )
})))

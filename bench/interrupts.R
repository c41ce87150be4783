# Runs long calls for a few seconds each. Shows the longest stretch in which R could not have taken
# a Ctrl-C, in CPU seconds, and the longest in which no progress was reported. CALLS picks calls by
# a pattern. Needs Unix.
source("bench/setup.R")

# R calls this hook wherever it looks for an interrupt.
Rcpp::sourceCpp(code = "
#include <Rcpp.h>
#include <R_ext/eventloop.h>
#include <ctime>
static std::clock_t last, longest;
static void look() {
  longest = std::max(longest, std::clock() - last);
  last = std::clock();
}
// [[Rcpp::export]]
double longest_deaf() {
  look();
  R_PolledEvents = look;
  const double seconds = static_cast<double>(longest) / CLOCKS_PER_SEC;
  longest = 0;
  return seconds;
}")

cpu_time <- function() sum(proc.time()[1:2])
reports <- numeric()
invisible(suppressMessages(trace(
  "cli_progress_update", quote(reports <<- c(reports, cpu_time())),
  where = asNamespace("cli"), print = FALSE
)))

set.seed(1)
market <- as_losses(sp500, from = "prices", percent = TRUE)
days <- utils::tail(market, 1000)
many <- rgpd(1e7, 0, 1, 0.3)
book <- function(count, days = 1000) {
  matrix(stats::rt(days * count, 5) + stats::rt(days, 5), days) / 100
}
claims <- function(count, levels) {
  data.frame(
    date = as.Date("2000-01-01") + sample(0:3652, count, TRUE), loss = rgpd(count, 0, 1, 0.25),
    line = factor(sample(levels, count, TRUE))
  )
}
large <- claims(1e6, 150)
lines <- function(count, ...) {
  lapply(seq_len(count), function(i) fit_gpd(claims(1000, 1)[1:2], k = 100, ...))
}
fitted <- lines(100)
posteriors <- lines(100, method = "bayes")
bayes <- fit_gpd(danish_fire, 10, method = "bayes")
cover <- treaty(30, 30, reinstatements = 2)
file <- tempfile(fileext = ".csv")
utils::write.csv(large[rep(1:1e6, 3), ], file, row.names = FALSE)

calls <- alist(
  "Reading 3 million claims" = read_series(file, "loss", keep = TRUE),
  "Mean excess, 10^7 losses" = mean_excess(many),
  "Stability, 10^7 losses" = stability(many),
  "Automatic threshold, 10^7 losses" = select_threshold(many),
  "Automatic Hill, 10^7 losses" = fit_hill(many),
  "Screening, 10^7 losses" = screen_losses(many),
  "GPD intervals, 10^7 losses" = risk_measures(fit_gpd(many, prob = 0.5), interval = "corrected"),
  "GPD posterior, 10^7 losses" = risk_measures(fit_gpd(many, method = "bayes")),
  "GEV fit, 10^7 values" = fit_gev(many),
  "Student fit, 10^7 values" = fit_student(many),
  "Splice, 10^7 losses" = fit_splice(many, body = "lognormal"),
  "Bootstrap, 10^7 losses" = risk_measures(fit_empirical(many)),
  "Extremal index, 10^7 values" = extremal_index(many, 10),
  "A factor on 10^6 claims" = fit_gpd(large[1:2], 1, scale = ~ line + year, data = large),
  "A trend's posterior, 10^6 claims" = fit_gpd(large[1:2], 1, method = "bayes", scale = ~ year),
  "GARCH fit, 10^6 days" = fit_garch(book(1, 1e6)[, 1], innovations = "t"),
  "Backtest" = backtest(market, arma = c(3, 3), order = c(2, 2), expanding = TRUE),
  "Recommended fit, 10^6 days" = fit_conditional(book(1, 1e6)[, 1], filter = "recommended"),
  "Paths of a year" = risk_measures(fit_conditional(days), horizon = 250),
  "Table of 200 series" = risk_table(book(200)),
  "Models compared" = compare_risk(many[1:1e6]),
  "Joint tail of 20 series" = fit_joint_tail(book(20, 1e5)),
  "Tail dependence, 10^6 pairs" = tail_dependence(book(2, 1e6)),
  "Stress model of 100 series" = stress_losses(fit_stress(book(100, 1e4), 1)),
  "Moving correlations of 1000 assets" =
    risk_contributions(fit_portfolio(book(1000), rep(1, 1000), "dynamic")),
  "Portfolio of 1000 assets" = expected_shortfall(fit_portfolio(book(1000), rep(1, 1000))),
  "Year of 100 lines" = risk_measures(annual_loss(fitted, counts = "negbin"), 0.995),
  "The same, simulated" = risk_measures(annual_loss(fitted, treaty = cover), 0.995),
  "The same, with posteriors" = risk_measures(annual_loss(posteriors), 0.995),
  "Predictive year" = risk_measures(annual_loss(bayes), 1 - 2^-(3:12), predictive = TRUE),
  "Parts of 100 dependent lines" = risk_contributions(annual_loss(fitted, dependence = 0.3)),
  "Simulating 10^6 years" = simulate(annual_loss(fitted), n = 1e6),
  "Price of 30 layers" = price_treaty(fitted[1:20], lapply(1:30, treaty, limit = 10)),
  "5000 rows of newdata" = risk_measures(
    fit_gpd(danish_fire, 10, scale = ~ year), newdata = data.frame(year = 1980 + 1:5000 / 500)
  ),
  "Simulation study" = simulation_study(
    function(n) stats::rt(n, 4), c(shape = 0.25, VaR = 3.75), reps = 1e5
  ),
  "Market report" = tail_report(market, tempfile())
)

watch <- function(name) {
  reports <<- cpu_time()
  # A time limit that ends within the tracer leaves tracing off.
  tracingState(TRUE)
  longest_deaf()
  setTimeLimit(cpu = 5, transient = TRUE)
  on.exit(setTimeLimit())
  tryCatch(suppressMessages(quietly(eval(calls[[name]]))), error = function(error) {
    if (!tailrisk:::is_time_limit(error)) message(name, ": ", conditionMessage(error))
  })
  moments <- c(reports, cpu_time())
  data.frame(
    call = name, seconds = diff(range(moments)), "without Ctrl-C" = longest_deaf(),
    "without progress" = max(diff(moments)), check.names = FALSE
  )
}

table <- do.call(rbind, lapply(grep(Sys.getenv("CALLS"), names(calls), value = TRUE), watch))
table[-1] <- round(table[-1], 2)
print_table(table)

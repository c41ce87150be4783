// A slow search for the GARCH maximum that shares no code, coordinates or derivatives with the
// package: a grid, then R's simplex method from the best point of each part of the grid.
#include <R_ext/Applic.h>
#include <Rcpp.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace {

enum Name { kMu, kAr, kOmega, kAlpha, kGamma, kBeta, kDf };
using Coefficients = std::array<double, 7>;

// Losses have mean square 1. An infinite df gives the normal likelihood.
double log_likelihood(const std::vector<double>& x, const Coefficients& c) {
  const double n = x.size();
  const auto shock = [&](std::size_t t) { return x[t] - c[kMu] - (t > 0 ? c[kAr] * x[t - 1] : 0); };
  double start = 0;
  for (std::size_t t = 0; t < x.size(); ++t) {
    start += shock(t) * shock(t);
  }
  const bool normal = std::isinf(c[kDf]);
  double h = c[kOmega] + (c[kAlpha] + c[kGamma] / 2 + c[kBeta]) * start / n;
  double sum = 0;
  double variances = 1;
  double brackets = 1;
  for (std::size_t t = 0; t < x.size(); ++t) {
    const double e = shock(t);
    variances *= h;
    if (normal) {
      sum += e * e / h;
    } else {
      brackets *= 1 + e * e / (h * (c[kDf] - 2));
    }
    if (t % 16 == 15 || t + 1 == x.size()) {
      sum += std::log(variances) + (normal ? 0 : (c[kDf] + 1) * std::log(brackets));
      variances = brackets = 1;
    }
    h = c[kOmega] + (c[kAlpha] + c[kGamma] * static_cast<double>(e > 0)) * e * e + c[kBeta] * h;
  }
  const double constant = normal ? -0.5 * std::log(2 * M_PI)
                                 : std::lgamma((c[kDf] + 1) / 2) - std::lgamma(c[kDf] / 2) -
                                       0.5 * std::log(M_PI * (c[kDf] - 2));
  return n * constant - 0.5 * sum;
}

struct Problem {
  std::vector<double> x;
  // The coordinates that the model has; the others keep their values in `point`.
  std::vector<int> free;
  Coefficients point{};
  bool leverage;
  bool student;

  // Squares and squared sines reach every bound: the persistence, the reaction's share of it, and
  // the share of the reaction that is due to losses.
  Coefficients coefficients() const {
    const auto share = [&](int i) { return std::pow(std::sin(point[i]), 2); };
    const double persistence = (1 - 1e-9) * share(kBeta);
    const double reaction = persistence * share(kAlpha);
    const double losses = leverage ? share(kGamma) : 0.5;
    return {point[kMu],
            point[kAr],
            1e-10 + point[kOmega] * point[kOmega],
            2 * reaction * (1 - losses),
            2 * reaction * (2 * losses - 1),
            persistence - reaction,
            student ? 1 / (1 / 500.0 + (1 / 2.01 - 1 / 500.0) * share(kDf)) : R_PosInf};
  }

  double height() const { return log_likelihood(x, coefficients()); }
};

double depth(int size, double* values, void* data) {
  Problem& problem = *static_cast<Problem*>(data);
  for (int i = 0; i < size; ++i) {
    problem.point[problem.free[i]] = values[i];
  }
  const double height = problem.height();
  return std::isfinite(height) ? -height : 1e30;
}

// Moves the problem's point uphill.
double simplex(Problem& problem, double tolerance) {
  std::vector<double> from;
  for (const int i : problem.free) {
    from.push_back(problem.point[i]);
  }
  std::vector<double> to(from.size());
  double lowest = 0;
  int failed = 0;
  int count = 0;
  nmmin(from.size(), from.data(), to.data(), &lowest, depth, &failed, R_NegInf, tolerance, &problem,
        1, 0.5, 2, 0, &count, 3000);
  return -depth(to.size(), to.data(), &problem);
}

// The best point with this persistence on a grid of the other variance coordinates.
Coefficients grid_start(Problem problem, double persistence) {
  Coefficients best{};
  double highest = R_NegInf;
  for (const double reaction : {1e-4, 0.003, 0.01, 0.03, 0.08, 0.2, 0.5, 0.95}) {
    for (const double level : {0.03, 0.3, 1.0, 3.0}) {
      problem.point = {0,
                       0,
                       std::sqrt(level * (1 - persistence)),
                       std::asin(std::sqrt(reaction)),
                       M_PI / 4,
                       std::asin(std::sqrt(persistence)),
                       0.6};
      const double height = problem.height();
      if (height > highest) {
        highest = height;
        best = problem.point;
      }
    }
  }
  return best;
}

}  // namespace

// `has` says whether the model has mu, ar1, gamma1 and df.
// [[Rcpp::export]]
double reference_maximum(const std::vector<double>& x, const Rcpp::LogicalVector& has) {
  Problem problem{x, {kOmega, kAlpha, kBeta}, {}, has[2] != 0, has[3] != 0};
  const std::array<int, 4> optional{kMu, kAr, kGamma, kDf};
  for (int i = 0; i < 4; ++i) {
    if (has[i] != 0) {
      problem.free.push_back(optional[i]);
    }
  }
  std::vector<std::pair<double, Coefficients>> ends;
  for (const double persistence : {0.1, 0.5, 0.8, 0.93, 0.98, 0.995, 0.9995}) {
    problem.point = grid_start(problem, persistence);
    const double height = simplex(problem, 1e-7);
    ends.emplace_back(height, problem.point);
  }
  std::sort(ends.rbegin(), ends.rend());
  double best = R_NegInf;
  for (int rank = 0; rank < 2; ++rank) {
    problem.point = ends[rank].second;
    simplex(problem, 1e-10);
    best = std::max(best, simplex(problem, 1e-12));
  }
  return best;
}

// [[Rcpp::export]]
double reference_likelihood(const std::vector<double>& x, const std::vector<double>& coefficients) {
  Coefficients all{};
  std::copy_n(coefficients.begin(), all.size(), all.begin());
  return log_likelihood(x, all);
}

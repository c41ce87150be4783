#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <vector>

#include "bind/bind.h"
#include "risk/thresholds/curves.h"
#include "risk/thresholds/stability.h"
#include "risk/validation/goodness.h"
#include "risk/validation/study.h"

using namespace tailrisk;
using Rcpp::Named;
using Rcpp::NumericVector;

namespace {

// Lets fill(Path&) write straight into R's vectors.
template <class Fill>
Rcpp::List path_columns(R_xlen_t size, const char* partner, Fill fill) {
  std::array<NumericVector, 4> columns;
  for (NumericVector& column : columns) {
    column = NumericVector(Rcpp::no_init(size));
  }
  const auto map = [&](int j) { return Eigen::Map<Array>(columns[j].begin(), size); };
  Path path{map(0), map(1), map(2), map(3)};
  fill(path);
  for (int j = 0; j < 3; ++j) {
    std::replace_if(
        columns[j].begin(), columns[j].end(), [](double x) { return std::isnan(x); }, NA_REAL);
  }
  return Rcpp::List::create(Named(partner) = columns[3], Named("estimate") = columns[0],
                            Named("lower") = columns[1], Named("upper") = columns[2]);
}

}  // namespace

// The distinct values under the largest, ascending.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_lower_values(const Rcpp::NumericVector& descending) {
  const auto x = view(descending);
  NumericVector values(Rcpp::no_init((x.head(x.size() - 1) != x.tail(x.size() - 1)).count()));
  double* next = values.end();
  for (Index i = 1; i < x.size(); ++i) {
    if (x[i] != x[i - 1]) {
      *--next = x[i];
    }
  }
  return values;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_mean_excess(const Rcpp::NumericVector& descending,
                            const Rcpp::NumericVector& thresholds, double z) {
  return path_columns(thresholds.size(), "k", [&](Path& path) {
    mean_excess_path(read_ranked(descending), view(thresholds), z, path);
  });
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_hill(const Rcpp::NumericVector& descending, const Rcpp::IntegerVector& k,
                     bool from_kth, const std::string& method, double z) {
  static const std::map<std::string, ShapeEstimator> kEstimators{
      {"hill", ShapeEstimator::kHill},
      {"moment", ShapeEstimator::kMoment},
      {"corrected", ShapeEstimator::kCorrected}};
  return path_columns(k.size(), "threshold", [&](Path& path) {
    hill_path(read_ranked(descending), Eigen::Map<const Eigen::ArrayXi>(k.begin(), k.size()),
              from_kth, kEstimators.at(method), z, path);
  });
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_stability(const Rcpp::NumericVector& descending,
                          const Rcpp::NumericVector& thresholds, const Rcpp::List& questions,
                          bool fixed_rate, const Rcpp::List& options, const Rcpp::List& execution) {
  const RankedLosses losses = read_ranked(descending);
  const Sweep sweep =
      sweep_thresholds(losses, view(thresholds), read_questions(questions), fixed_rate,
                       read_interval_options(options), read_execution(execution));
  Rcpp::CharacterVector status(thresholds.size());
  std::transform(sweep.status.begin(), sweep.status.end(), status.begin(), status_name);
  NumericVector rate(thresholds.size());
  std::transform(thresholds.begin(), thresholds.end(), rate.begin(),
                 [&](double threshold) { return losses.exceedances(threshold, true).rate; });
  return Rcpp::List::create(
      Named("answers") = to_r_matrix(sweep.answers),
      Named("k") = Rcpp::IntegerVector(sweep.counts.begin(), sweep.counts.end()),
      Named("status") = status, Named("rate") = rate);
}

// The statistic, the p-value and the number of bootstrap samples behind it.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_goodness(const Rcpp::List& spec, bool anderson_darling,
                                  const Rcpp::List& options, const Rcpp::List& execution) {
  const TestResult test = goodness_of_fit(
      *read_model(spec), anderson_darling ? Distance::kAndersonDarling : Distance::kCramerVonMises,
      read_resampling(options), read_execution(execution));
  return {test.statistic, test.p_value, static_cast<double>(test.reps)};
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_study(const Rcpp::NumericMatrix& samples, const Rcpp::IntegerVector& k,
                               double p, bool from_kth, const Rcpp::List& execution) {
  return to_r_matrix(study_estimates(
      Eigen::Map<const Matrix>(samples.begin(), samples.nrow(), samples.ncol()),
      std::vector<Index>(k.begin(), k.end()), p, from_kth, read_execution(execution)));
}

#include "bind.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace tailrisk {
namespace {

double to_r(double value) { return std::isnan(value) ? NA_REAL : value; }

}  // namespace

Rcpp::NumericVector to_r_vector(const ArrayView& values) {
  Rcpp::NumericVector result(Rcpp::no_init(values.size()));
  std::transform(values.data(), values.data() + values.size(), result.begin(), to_r);
  return result;
}

Rcpp::NumericMatrix to_r_matrix(const Matrix& values) {
  Rcpp::NumericMatrix result(Rcpp::no_init(values.rows(), values.cols()));
  std::transform(values.data(), values.data() + values.size(), result.begin(), to_r);
  return result;
}

Execution read_execution(const Rcpp::List& execution) {
  const auto progress = field<Rcpp::Function>(execution, "progress");
  return {field<int>(execution, "threads"), [progress](double share) {
            Rcpp::checkUserInterrupt();
            progress(share);
          }};
}

Resampling read_resampling(const Rcpp::List& options) {
  return {field<int>(options, "reps"), static_cast<std::uint64_t>(field<double>(options, "seed"))};
}

IntervalOptions read_interval_options(const Rcpp::List& options) {
  return {interval_named(field<std::string>(options, "interval")), field<double>(options, "conf"),
          read_resampling(options)};
}

std::unique_ptr<Model> read_model(const Rcpp::List& spec) {
  using Reader = std::unique_ptr<Model> (*)(const Rcpp::List&);
  static const std::map<std::string, Reader> kReaders{
      {"gpd", read_gpd},
  };
  return kReaders.at(field<std::string>(spec, "model"))(spec);
}

}  // namespace tailrisk

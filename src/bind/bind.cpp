#include "bind/bind.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <map>
#include <utility>

namespace tailrisk {
namespace {

double to_r(double value) { return std::isnan(value) ? NA_REAL : value; }

Flags read_flags(const Rcpp::LogicalVector& flags) {
  return Eigen::Map<const Eigen::ArrayXi>(flags.begin(), flags.size()) != 0;
}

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

bool has_field(const Rcpp::List& list, const char* name) {
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (R_xlen_t i = 0, count = Rf_xlength(names); i < count; ++i) {
    if (std::strcmp(CHAR(STRING_ELT(names, i)), name) == 0) {
      return !Rf_isNull(VECTOR_ELT(list, i));
    }
  }
  return false;
}

SEXP lasting_names(const Rcpp::CharacterVector& names) {
  R_PreserveObject(names);
  MARK_NOT_MUTABLE(names);
  return names;
}

Rcpp::List to_r_fit(FitStatus status, const Model* model, const Rcpp::CharacterVector& names,
                    double log_likelihood) {
  using Rcpp::Named;
  if (model == nullptr) {
    return Rcpp::List::create(Named("status") = status_name(status));
  }
  Rcpp::NumericVector coefficients = to_r_vector(model->coefficients(names.size()));
  Rf_namesgets(coefficients, names);
  Rcpp::NumericMatrix covariance = to_r_matrix(model->coefficient_covariance(names.size()));
  Rf_dimnamesgets(covariance, Rcpp::List::create(names, names));
  static SEXP fields = lasting_names({"status", "coefficients", "vcov", "loglik"});
  Rcpp::List fit =
      Rcpp::List::create(status_name(status), coefficients, covariance, to_r(log_likelihood));
  Rf_namesgets(fit, fields);
  return fit;
}

Records read_records(Array value, const Rcpp::List& marks) {
  Records records{std::move(value)};
  if (has_field(marks, "censored")) {
    records.censored = read_flags(field<Rcpp::LogicalVector>(marks, "censored"));
  }
  records.entry = numbers_in(marks, "recorded_above");
  records.weight = numbers_in(marks, "weight");
  return records;
}

ReportingLevels read_levels(const Rcpp::List& list) {
  ReportingLevels levels;
  if (has_field(list, "levels")) {
    for (const Rcpp::List group : field<Rcpp::List>(list, "levels")) {
      levels.groups.push_back({numbers_in(group, "level"), numbers_in(group, "share"),
                               numbers_in(group, "count"), number_in(group, "weight").value_or(1)});
    }
  }
  return levels;
}

RankedLosses read_ranked(const Rcpp::NumericVector& descending) {
  SEXP marks = descending.attr("marks");
  return Rf_isNull(marks)
             ? RankedLosses(view(descending))
             : RankedLosses(view(descending), read_records({}, marks), read_levels(marks));
}

Resampling read_resampling(const Rcpp::List& options) {
  return {field<int>(options, "reps"), static_cast<std::uint64_t>(field<double>(options, "seed"))};
}

IntervalOptions read_interval_options(const Rcpp::List& options) {
  return {interval_named(field<std::string>(options, "interval")), field<double>(options, "conf"),
          read_resampling(options)};
}

std::vector<Question> read_questions(const Rcpp::List& questions) {
  const auto measure = field<Rcpp::CharacterVector>(questions, "measure");
  const auto at = field<Rcpp::NumericVector>(questions, "at");
  const auto limit = field<Rcpp::NumericVector>(questions, "limit");
  const auto horizon = field<double>(questions, "tail_horizon");
  const auto row = field<Rcpp::IntegerVector>(questions, "row");
  std::vector<Question> result;
  result.reserve(at.size());
  for (R_xlen_t i = 0; i < at.size(); ++i) {
    result.push_back({measure_named(std::string(measure[i % measure.size()])), at[i],
                      limit[i % limit.size()], horizon, row[i % row.size()]});
  }
  return result;
}

Exceedances read_exceedances(const Rcpp::List& spec) {
  return {field<double>(spec, "threshold"),
          field<double>(spec, "rate"),
          field<double>(spec, "n"),
          field<bool>(spec, "fixed_rate"),
          flag_in(spec, "poisson"),
          read_levels(spec),
          number_in(spec, "log_recorded").value_or(0),
          number_in(spec, "maximum").value_or(kInf)};
}

std::unique_ptr<Model> read_model(const Rcpp::List& spec) {
  using Reader = std::unique_ptr<Model> (*)(const Rcpp::List&);
  static const std::map<std::string, Reader> kReaders{
      {"gpd", read_gpd},
      {"gev", read_gev},
      {"regression", read_regression},
      {"hill", read_hill},
      {"hill_average", read_hill_average},
      {"normal", read_normal},
      {"truncated_lognormal", read_truncated_lognormal},
      {"student", read_student},
      {"empirical", read_empirical},
      {"reselected", read_reselected},
      {"clustered", read_clustered},
      {"filtered", read_filtered},
      {"splice", read_splice},
      {"annual", read_annual},
  };
  return kReaders.at(field<std::string>(spec, "model"))(spec);
}

}  // namespace tailrisk

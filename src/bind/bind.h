// Conversions between R objects and the core, for the files of this folder. Every export says `rng
// = false`: the core takes its seed as an argument and leaves R's alone.
#ifndef TAILRISK_BIND_BIND_H
#define TAILRISK_BIND_BIND_H

#include <Rcpp/Lightest>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "models/tail/ranked.h"
#include "risk/inference/interval.h"

namespace tailrisk {

// No copy: the R vector must outlive the view.
inline Eigen::Map<const Array> view(const Rcpp::NumericVector& x) { return {x.begin(), x.size()}; }

inline Eigen::Map<const Matrix> matrix_view(const Rcpp::NumericMatrix& x) {
  return {x.begin(), x.nrow(), x.ncol()};
}

// NaN, the core's mark for a missing number, becomes NA.
Rcpp::NumericVector to_r_vector(const ArrayView& values);
Rcpp::NumericMatrix to_r_matrix(const Matrix& values);

// A list's element; throws if there is none.
template <class T>
T field(const Rcpp::List& list, const char* name) {
  return Rcpp::as<T>(list[name]);
}

// Whether it has that element, and not as NULL.
bool has_field(const Rcpp::List& list, const char* name);

// Elements that a list may lack.
inline Array numbers_in(const Rcpp::List& list, const char* name) {
  return has_field(list, name) ? Array(view(field<Rcpp::NumericVector>(list, name))) : Array();
}

inline std::optional<double> number_in(const Rcpp::List& list, const char* name) {
  return has_field(list, name) ? std::optional(field<double>(list, name)) : std::nullopt;
}

inline bool flag_in(const Rcpp::List& list, const char* name) {
  return has_field(list, name) && field<bool>(list, name);
}

// Names for a static variable. To make them anew would be a twentieth of the time of a small fit.
SEXP lasting_names(const Rcpp::CharacterVector& names);

// The `status`, and for a fit that exists its named `coefficients`, `vcov` and `loglik`.
Rcpp::List to_r_fit(FitStatus status, const Model* model, const Rcpp::CharacterVector& names,
                    double log_likelihood);

// The elements `censored`, `recorded_above` and `weight` of a list, which may lack them, with these
// values.
Records read_records(Array value, const Rcpp::List& marks);
// The element `levels` of a list, from the R function level_counts().
ReportingLevels read_levels(const Rcpp::List& list);
// From the R function descending_losses().
RankedLosses read_ranked(const Rcpp::NumericVector& descending);

// From the R functions questions(), execution() and interval_options().
std::vector<Question> read_questions(const Rcpp::List& questions);
Execution read_execution(const Rcpp::List& execution);
IntervalOptions read_interval_options(const Rcpp::List& options);
Resampling read_resampling(const Rcpp::List& options);

// From the R generic model_spec(). The reader of each model stands in that model's binding file.
std::unique_ptr<Model> read_model(const Rcpp::List& spec);
Exceedances read_exceedances(const Rcpp::List& spec);
ShapePrior read_prior(const Rcpp::List& spec);
// The model as it is, unless the spec has a `prior`.
std::unique_ptr<Model> with_posterior(std::unique_ptr<Model> model, const Rcpp::List& spec,
                                      WeightedPoints sample = {});
std::unique_ptr<Model> read_regression(const Rcpp::List& spec);
std::unique_ptr<Model> read_gpd(const Rcpp::List& spec);
std::unique_ptr<Model> read_gev(const Rcpp::List& spec);
std::unique_ptr<Model> read_hill(const Rcpp::List& spec);
std::unique_ptr<Model> read_hill_average(const Rcpp::List& spec);
std::unique_ptr<Model> read_normal(const Rcpp::List& spec);
std::unique_ptr<Model> read_truncated_lognormal(const Rcpp::List& spec);
std::unique_ptr<Model> read_student(const Rcpp::List& spec);
std::unique_ptr<Model> read_empirical(const Rcpp::List& spec);
std::unique_ptr<Model> read_clustered(const Rcpp::List& spec);
std::unique_ptr<Model> read_filtered(const Rcpp::List& spec);
std::unique_ptr<Model> read_reselected(const Rcpp::List& spec);
std::unique_ptr<Model> read_splice(const Rcpp::List& spec);
std::unique_ptr<Model> read_annual(const Rcpp::List& spec);

}  // namespace tailrisk

#endif

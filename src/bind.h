// Conversions between R objects and the core, for the bind_*.cpp files.
// Every export says `rng = false`: the core takes its seed as an argument and leaves R's alone.
#ifndef TAILRISK_BIND_H
#define TAILRISK_BIND_H

#include <Rcpp/Lightest>
#include <memory>
#include <string>

#include "models/model.h"
#include "risk/interval.h"

namespace tailrisk {

// No copy: the R vector must outlive the view.
inline Eigen::Map<const Array> view(const Rcpp::NumericVector& x) { return {x.begin(), x.size()}; }

// NaN, the core's mark for a missing number, becomes NA.
Rcpp::NumericVector to_r_vector(const ArrayView& values);
Rcpp::NumericMatrix to_r_matrix(const Matrix& values);

// A list's element; throws if there is none.
template <class T>
T field(const Rcpp::List& list, const char* name) {
  return Rcpp::as<T>(list[name]);
}

inline bool has_field(const Rcpp::List& list, const char* name) {
  return list.containsElementNamed(name) && !Rf_isNull(list[name]);
}

// From the R functions execution() and interval_options().
Execution read_execution(const Rcpp::List& execution);
IntervalOptions read_interval_options(const Rcpp::List& options);
Resampling read_resampling(const Rcpp::List& options);

// From the R generic model_spec(). The reader of each model stands in that model's binding file.
std::unique_ptr<Model> read_model(const Rcpp::List& spec);
std::unique_ptr<Model> read_gpd(const Rcpp::List& spec);

}  // namespace tailrisk

#endif

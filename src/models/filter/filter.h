// What every volatility filter provides. Forecasts, bootstraps, portfolios and backtests build on
// this alone.
#ifndef TAILRISK_MODELS_FILTER_FILTER_H
#define TAILRISK_MODELS_FILTER_FILTER_H

#include <array>
#include <memory>
#include <optional>

#include "models/filter/forecast_bounds.h"
#include "models/filter/process.h"
#include "models/model.h"
#include "numeric/newton.h"

namespace tailrisk {

// The filter run over a sample, in the user's units.
struct FilterPath {
  // Shocks over their standard deviations.
  Array residuals;
  double log_likelihood = kNaN;
  // Stands at the day after the sample. The bounds have not been applied to it.
  Process process;
  ForecastBounds bounds;
};

// In the user's units. A coefficient that a bound holds has no variance, and a covariance that
// does not exist is NaN.
struct FilterCovariance {
  Matrix coefficients;
  // Of the next day's mean in standard deviations, its log standard deviation, and 1 / df.
  Matrix forecast;
};

// What a fit in R keeps of its path. A model from known parameters has no days.
struct FilterRecord {
  Vector coefficients;
  Array losses;
  Array sigma;
  Array residuals;
  // The mean and the standard deviation of the next day.
  Units next;
};

// A kind of filter with its settings, and its latest fit. Each thread needs its own.
class Filter {
 public:
  virtual ~Filter() = default;
  // The same settings without a fit.
  virtual std::unique_ptr<Filter> unfitted() const = 0;

  // Whether fit() estimates coefficients.
  virtual bool estimates() const { return true; }
  // Whether its mean follows that of the sample, or is zero.
  virtual bool has_intercept() const { return true; }

  // kIrregular means that the search did not settle. In `thin` trade the mean ignores past days,
  // which would only describe the bounce between two ticks.
  virtual FitStatus fit(const ArrayView& losses, bool thin) = 0;
  // The same result for a sample that overlaps the last, which may be found sooner.
  virtual FitStatus refit(const ArrayView& losses, bool thin) { return fit(losses, thin); }

  // These four need a fit that has an estimate.
  virtual FilterPath path() = 0;
  // Each day's standard deviation on the last path.
  virtual Array sigma() const = 0;
  // The same coefficients run over other losses. A new fit must follow.
  virtual FilterPath path_over(const ArrayView& losses) = 0;
  // From the Hessian alone, and from the sandwich of White (1982).
  virtual std::optional<std::array<FilterCovariance, 2>> covariances() { return std::nullopt; }

  // The state after the record's days. Without any, after average days like its next one.
  virtual Process resume(const FilterRecord& record) const = 0;
};

// What the estimators of filters share.

inline bool has_settled(FitStatus status) {
  return status == FitStatus::kRegular || status == FitStatus::kBoundary;
}
// False if the losses are constant, or their usual size `unit` is too extreme.
bool can_filter(const ArrayView& losses, double unit);
FitStatus status_of(const Maximum& best, const Box& box);
// The inverse information of a maximum. A variable that a bound holds has no variance.
Matrix covariance_within(const Box& box, const Vector& point, Matrix hessian);
// by covariance by'.
Matrix transformed_covariance(const Matrix& by, const Matrix& covariance);

}  // namespace tailrisk

#endif

#include "risk/forecast/filtered_bootstrap.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "numeric/order.h"

namespace tailrisk {
namespace {

// The fit to so many series together serves as the true value, that of the stationary law.
constexpr Index kSeriesPerPath = 50;
// The length of the pilot run that sets a path's threshold, as a multiple of that of a series.
constexpr Index kPilotSeries = 4;

Eigen::Vector3d tail_parameters(Array excess, double days) {
  const double count = excess.size();
  const GpdEstimate fit = estimate_gpd(GpdSample(std::move(excess)), Estimator::kMle);
  if (!has_estimate(fit.status)) {
    return Eigen::Vector3d::Constant(kNaN);
  }
  return {fit.shape, std::log(fit.scale), std::log(count / (days - count))};
}

// Consecutive stretches of one path, so that each starts in the stationary state.
Matrix long_run_errors(Forecast filter, const Innovations& source, Index days, double rate,
                       Random& random) {
  const auto next_days = [&](Index count) {
    Array losses(count);
    std::generate_n(losses.data(), count,
                    [&] { return filter.step(filter.process, source, random); });
    return losses;
  };
  Matrix errors = Matrix::Constant(kSeriesPerPath, 3, kNaN);
  const Array pilot = next_days(kPilotSeries * days);
  if (!pilot.allFinite()) {
    return errors;
  }
  const double threshold = sample_quantile(pilot, 1 - rate);
  std::vector<double> pooled;
  for (Index i = 0; i < kSeriesPerPath; ++i) {
    const Array excess = excesses(next_days(days), threshold);
    if (!excess.allFinite()) {
      return Matrix::Constant(kSeriesPerPath, 3, kNaN);
    }
    pooled.insert(pooled.end(), excess.data(), excess.data() + excess.size());
    errors.row(i) = tail_parameters(excess, days);
  }
  const Eigen::Vector3d long_run =
      tail_parameters(Array::Map(pooled.data(), pooled.size()), kSeriesPerPath * days);
  return errors.rowwise() - long_run.transpose();
}

}  // namespace

Matrix filtered_tail_errors(const Forecast& filter, Index days, double rate,
                            const Resampling& resampling, const Execution& execution) {
  const Index paths = (resampling.reps + kSeriesPerPath - 1) / kSeriesPerPath;
  const Innovations source = filter.innovations();
  Matrix errors(paths * kSeriesPerPath, 3);
  parallel_for(paths, execution, [&](Index path) {
    Random random(resampling.seed, path);
    errors.middleRows(path * kSeriesPerPath, kSeriesPerPath) =
        long_run_errors(filter, source, days, rate, random);
  });
  return errors;
}

FilteredGpdModel::FilteredGpdModel(GpdModel fit, Matrix errors)
    : GpdModel(std::move(fit)), errors_(std::move(errors)) {}

std::unique_ptr<Model> FilteredGpdModel::replicate(Random& random) const {
  const Vector error = errors_.row(random.index(errors_.rows()));
  if (!error.allFinite()) {
    return nullptr;
  }
  auto model = std::make_unique<GpdModel>(static_cast<const GpdModel&>(*this));
  model->estimate -= error.head(estimate.size());
  return model;
}

}  // namespace tailrisk

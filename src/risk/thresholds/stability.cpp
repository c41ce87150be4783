#include "risk/thresholds/stability.h"

#include <utility>

#include "models/tail/gpd.h"

namespace tailrisk {

Sweep sweep_thresholds(const RankedLosses& losses, const ArrayView& thresholds,
                       const std::vector<Question>& questions, bool fixed_rate,
                       const IntervalOptions& options, const Execution& execution) {
  const Index size = thresholds.size();
  Sweep sweep{Matrix::Constant(size * questions.size(), 3, kNaN), std::vector<Index>(size),
              std::vector<FitStatus>(size)};
  parallel_for(size, execution, [&](Index i) {
    GpdSample sample(losses.excesses_over(thresholds[i]));
    sweep.counts[i] = sample.size();
    const GpdEstimate fit = estimate_gpd(sample);
    sweep.status[i] = fit.status;
    if (has_estimate(fit.status)) {
      GpdModel model(losses.exceedances(thresholds[i], fixed_rate), std::move(sample), fit);
      if (!model.maximise_jointly()) {
        sweep.status[i] = FitStatus::kNoMaximum;
        return;
      }
      sweep.status[i] = shape_status(model.estimate[0]);
      model.anchor_rate();
      model.report_scale_at(0);
      const Matrix rows = answer(model, questions, options);
      for (Index j = 0; j < rows.rows(); ++j) {
        sweep.answers.row(j * size + i) = rows.row(j);
      }
    }
  });
  return sweep;
}

}  // namespace tailrisk

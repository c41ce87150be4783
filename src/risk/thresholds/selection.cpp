#include "risk/thresholds/selection.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "models/baseline/normal.h"
#include "numeric/normal.h"
#include "numeric/order.h"
#include "risk/validation/goodness.h"

namespace tailrisk {
namespace {

constexpr Index kQuantiles = 500;

// The quantiles of a resample of the excesses, and its fit. Those that censoring hides are
// infinite.
std::pair<Array, GpdEstimate> resampled_quantiles(const Records& ascending_excess,
                                                  const Array& probs, Random& random) {
  if (ascending_excess.complete()) {
    const Array drawn = random.resample_in_order(ascending_excess.value);
    return {probs.unaryExpr([&](double prob) { return sorted_quantile(drawn, prob); }),
            estimate_gpd(GpdSample(drawn))};
  }
  std::vector<Index> rows(ascending_excess.size());
  std::generate(rows.begin(), rows.end(), [&] { return random.index(ascending_excess.size()); });
  const Records drawn = ascending_excess.subset(rows);
  const ProductLimit curve(drawn);
  return {probs.unaryExpr([&](double prob) { return curve.quantile(1 - prob); }),
          estimate_gpd(GpdSample(drawn))};
}

// The expected quantile discrepancy of Murphy, Tawn and Varty (2025): over resamples of the
// excesses, the mean distance between the fitted and the sample quantiles.
double discrepancy(const Records& descending_excess, const Resampling& resampling,
                   const Execution& execution) {
  static const Array kProb = Array::LinSpaced(kQuantiles, 1, kQuantiles) / (kQuantiles + 1);
  static const Array kCumulativeHazard = -(1 - kProb).log();
  const Records excess{descending_excess.value.reverse(), descending_excess.censored.reverse(),
                       descending_excess.entry.reverse()};
  const Array distances = bootstrap(resampling, 1, execution, [&](Random& random) -> Vector {
    const auto [observed, fit] = resampled_quantiles(excess, kProb, random);
    double sum = 0;
    Index seen = 0;
    for (; seen < kQuantiles && std::isfinite(observed[seen]); ++seen) {
      sum += std::abs(fit.scale * gpd_excess(kCumulativeHazard[seen], fit.shape) - observed[seen]);
    }
    return Vector::Constant(1, sum / static_cast<double>(seen));
  });
  const Index fitted = distances.isFinite().count();
  return 2 * fitted < distances.size() ? kNaN
                                       : distances.isFinite().select(distances, 0).sum() / fitted;
}

double score(const GpdModel& model, const Records& excess, const SelectionRule& rule,
             const Execution& execution) {
  if (rule.method == SelectionMethod::kGoodness) {
    return goodness_of_fit(model, Distance::kAndersonDarling, rule.resampling, execution).p_value;
  }
  return discrepancy(excess, rule.resampling, execution);
}

// The asymptotic standard error, which is more stable than that from the observed information. It
// does not exist under a shape of -1/2, where the value at -1/2 is used. Censoring can only raise
// it.
double shape_error(const GpdModel& model, const Records& excess) {
  const double plain =
      std::max(1 + model.estimate[0], 0.5) / std::sqrt(static_cast<double>(excess.size()));
  return excess.complete() ? plain : std::fmax(plain, std::sqrt(model.covariance()(0, 0)));
}

void take_least(const ArrayView& candidates, Selection& selection) {
  double least = kInf;
  for (Index i = 0; i < candidates.size(); ++i) {
    if (selection.score[i] < least) {
      least = selection.score[i];
      selection.threshold = candidates[i];
    }
  }
}

// ForwardStop (G'Sell and others, 2016) rejects all candidates up to the last at which the mean of
// -log(1 - p) is at most the size. The next is taken, or the last if none is left.
void take_first_accepted(const ArrayView& candidates, double size, Selection& selection) {
  selection.forward_stop = Array::Constant(candidates.size(), kNaN);
  double sum = 0;
  double tested = 0;
  bool take_next = true;
  for (Index i = 0; i < candidates.size(); ++i) {
    if (!std::isnan(selection.score[i])) {
      sum -= std::log1p(-selection.score[i]);
      selection.forward_stop[i] = sum / ++tested;
      const bool rejected = selection.forward_stop[i] <= size;
      if (take_next || rejected) {
        selection.threshold = candidates[i];
      }
      take_next = rejected;
    }
  }
}

}  // namespace

Index first_stable(const Bands& bands) {
  Index first = -1;
  double lower = -kInf;
  double upper = kInf;
  for (Index i = bands.estimate.size() - 1; i >= 0; --i) {
    if (bands.estimate[i] >= lower && bands.estimate[i] <= upper) {
      first = i;
    }
    lower = std::fmax(lower, bands.lower[i]);
    upper = std::fmin(upper, bands.upper[i]);
  }
  return first;
}

Selection select_threshold(const RankedLosses& losses, const ArrayView& candidates,
                           const SelectionRule& rule, const Execution& execution) {
  const ArrayView descending = losses.descending();
  if (rule.method == SelectionMethod::kQuantile) {
    return {losses.quantile(rule.probability)};
  }
  if (rule.method == SelectionMethod::kNormal) {
    const NormalModel model(normal_moments(descending), descending.size());
    return {model.units.to_user(model.quantile(model.fitted(), 1 - rule.probability).value)};
  }
  const Array none = Array::Constant(candidates.size(), kNaN);
  Selection selection{kNaN, none, {}, {none, none, none}};
  const double margin = normal_upper_quantile(0.5 * rule.probability);
  for (Index i = 0; i < candidates.size(); ++i) {
    const Records excess = losses.excesses_over(candidates[i]);
    const std::unique_ptr<GpdModel> model =
        fit_gpd(losses.exceedances(candidates[i], true), GpdSample(excess));
    if (!model) {
      continue;
    }
    const double shape = selection.shapes.estimate[i] = model->estimate[0];
    selection.shapes.lower[i] = shape - margin * shape_error(*model, excess);
    selection.shapes.upper[i] = shape + margin * shape_error(*model, excess);
    if (rule.resampling.reps == 0) {
      continue;
    }
    Execution part{execution.threads};
    if (execution.report) {
      part.report = [&](double share) { execution.report((i + share) / candidates.size()); };
    }
    SelectionRule own = rule;
    own.resampling.seed += i;
    selection.score[i] = score(*model, excess, own, part);
  }
  if (rule.method == SelectionMethod::kStable) {
    const Index first = first_stable(selection.shapes);
    selection.threshold = first < 0 ? kNaN : candidates[first];
  } else if (rule.method == SelectionMethod::kGoodness) {
    take_first_accepted(candidates, rule.probability, selection);
  } else {
    take_least(candidates, selection);
  }
  return selection;
}

ReselectedModel::ReselectedModel(GpdModel fit, Array descending, const ArrayView& candidates,
                                 const SelectionRule& rule)
    : GpdModel(std::move(fit)), descending_(std::move(descending)), rule_(rule) {
  if (rule.method == SelectionMethod::kStable) {
    // This rule does not use the discrepancies, so a replicate need not compute them.
    rule_.resampling.reps = 0;
  }
  for (Index i = 0; i < candidates.size(); ++i) {
    ranks_.push_back(std::min(count_above(descending_, candidates[i]), descending_.size() - 1));
  }
}

std::unique_ptr<Model> ReselectedModel::replicate(Random& random) const {
  const Array drawn = random.resample_in_order(descending_);
  Array candidates(ranks_.size());
  std::transform(ranks_.begin(), ranks_.end(), candidates.data(),
                 [&](Index rank) { return drawn[rank]; });
  SelectionRule rule = rule_;
  rule.resampling.seed = random.bits();
  const double threshold = select_threshold(RankedLosses(drawn), candidates, rule, {}).threshold;
  const Index count = count_above(drawn, threshold);
  const auto size = static_cast<double>(drawn.size());
  Exceedances above{threshold, static_cast<double>(count) / size, size, false};
  above.maximum = maximum();
  std::unique_ptr<GpdModel> model = fit_gpd(above, drawn.head(count) - threshold, estimator());
  if (model) {
    model->report_scale_at(reported_scale_at());
  }
  return model;
}

}  // namespace tailrisk

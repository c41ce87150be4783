// With covariates the likelihood does not reduce to one dimension. Newton's method climbs from a
// start that follows the trend, and where there can be several peaks from a range of shapes too.
#include "models/covariates/submodel_estimate.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "models/tail/gpd_truncation.h"
#include "numeric/linear.h"
#include "numeric/order.h"

namespace tailrisk {
namespace {

// With fewer losses than this for each coefficient, or a shape outside the range, the likelihood
// can have several peaks.
constexpr double kManyForEach = 15;
constexpr std::array<double, 2> kOnePeakShapes{-0.35, 0.3};
constexpr std::array<double, 7> kStartShapes{0, 0.4, -0.3, -0.6, -0.85, 0.9, 1.6};

// A peak at which a standardised coefficient has a larger variance lies at infinity.
constexpr double kLargestVariance = 1e8;

void set_values(const Submodel& submodel, std::size_t predictor, const Array& values,
                Vector& point) {
  const Predictor& own = submodel.predictors()[predictor];
  point.segment(submodel.first(predictor), own.size()) = own.nearest(values);
}

Array values_of(const Submodel& submodel, std::size_t predictor, const Vector& point) {
  const Predictor& own = submodel.predictors()[predictor];
  return own.values(point.segment(submodel.first(predictor), own.size()));
}

Vector count_start(const Submodel& submodel) {
  double trials = 0;
  for (const Term& term : submodel.terms()) {
    trials += term.weight;
  }
  const double rest =
      submodel.kernel() == Kernel::kPoisson ? trials : trials - submodel.hits() + 0.5;
  return submodel.predictors()[0].nearest(
      Array::Constant(submodel.terms().size(), std::log(submodel.hits() / rest)));
}

// Moves a location that lies under all values to where the law expects as many exceedances as there
// are.
void centre_location(const Submodel& submodel, double shape, Vector& point) {
  const Expanded expanded = submodel.expand(point);
  double expected = 0;
  for (const Term& term : submodel.terms()) {
    expected +=
        term.weight * std::exp(-natural_cumulative_hazard(
                          submodel.kernel(), submodel.natural(expanded, term.row), term.value));
  }
  const double cumulative_hazard = std::log(expected / submodel.hits());
  const Array log_scale = values_of(submodel, 2, point);
  Vector moved = point;
  set_values(submodel, 1,
             values_of(submodel, 1, point) + log_scale.exp() * gpd_excess(cumulative_hazard, shape),
             moved);
  set_values(submodel, 2, log_scale + shape * cumulative_hazard, moved);
  if (submodel.log_likelihood_value(moved) > submodel.log_likelihood_value(point)) {
    point = std::move(moved);
  }
}

// Sets the rate of counted excesses so that the law expects as many as there are.
void centre_rate(const Submodel& submodel, Vector& point) {
  double seen = 0;
  const Expanded expanded = submodel.expand(point);
  double expected = 0;
  for (const Term& term : submodel.terms()) {
    if (counts_excesses(submodel.kernel(), term)) {
      const Natural<double> theta = submodel.natural(expanded, term.row);
      seen += term.hit;
      expected +=
          term.weight * std::exp(theta[2] - natural_cumulative_hazard(submodel.kernel(), theta,
                                                                      term.value, term.top));
    }
  }
  set_values(submodel, 2, values_of(submodel, 2, point) + std::log(seen / expected), point);
}

// A start inside the support, near this shape. It follows `trend_share` of the trend in the data.
Vector loss_start(const Submodel& submodel, double shape, double trend_share) {
  const Array value = submodel.values();
  const std::size_t scale = submodel.scale_predictor();
  Vector point = Vector::Zero(submodel.size());
  set_values(submodel, 0, Array::Constant(value.size(), shape), point);
  shape = submodel.natural(submodel.expand(point), 0)[0];
  Array log_scale;
  if (has_location(submodel.kernel())) {
    const Array trend = trend_share * submodel.predictors()[1].values(submodel.trend());
    const Array above = value - trend - (value - trend).minCoeff();
    set_values(submodel, 1, value - above, point);
    const double usual = std::max(sample_quantile(above, 0.5), 1.0);
    log_scale = Array::Constant(value.size(), std::log(usual / (1 + 2 * std::max(shape, 0.0))));
  } else {
    log_scale = trend_share * (value > 0).select(value, 1).log() + 0.5;
  }
  set_values(submodel, scale, log_scale, point);
  for (int step = 0; step < 100 && !std::isfinite(submodel.log_likelihood_value(point)); ++step) {
    set_values(submodel, scale, log_scale += 0.5, point);
  }
  if (has_location(submodel.kernel())) {
    centre_location(submodel, shape, point);
  } else if (submodel.predictors().size() > 2) {
    centre_rate(submodel, point);
  }
  return point;
}

class PeakSearch {
 public:
  PeakSearch(const Submodel& submodel, const ShapePrior* prior)
      : submodel_(submodel), prior_(prior), largest_(submodel.largest_shape()) {
    options_.noise = 1e-14 * static_cast<double>(submodel.terms().size());
    options_.trusted_gain = 1e-11;
    options_.max_step = has_location(submodel.kernel()) ? 8 : 2;
  }

  Maximum climb(Vector start, bool hold_shape_first) const {
    const Objective objective = [this](const Vector& point) {
      return penalised_log_likelihood(point);
    };
    Box box = Box::unbounded(start.size());
    const Index shapes = is_count(submodel_.kernel()) ? 0 : submodel_.predictors()[0].size();
    if (hold_shape_first && shapes > 0) {
      Box held = box;
      held.lower.head(shapes) = held.upper.head(shapes) = start.head(shapes);
      NewtonOptions rough = options_;
      rough.tolerance = 1e-3;
      start = maximise(objective, start, held, rough).point;
    }
    NewtonOptions options = options_;
    options.abandon = [&](const Maximum& at) {
      return known(at.point) || (shapes > 0 && at_shape_bound(at.point));
    };
    Maximum top = maximise(objective, start, box, options);
    top.converged =
        top.converged &&
        (inverse_information(top.at.hessian).diagonal().array() < kLargestVariance).all();
    return top;
  }

  // Climbs from start(0), ..., start(count - 1). They know only the peaks of earlier calls, so the
  // result does not depend on the threads.
  void add(Index count, const std::function<Vector(Index)>& start, bool hold_shape_first,
           const Execution& execution) {
    std::vector<Maximum> tops(count);
    // A short climb takes less time than a thread takes to start.
    const int threads = submodel_.terms().size() < 200 ? 1 : execution.threads;
    parallel_for(count, {threads, execution.report},
                 [&](Index i) { tops[i] = climb(start(i), hold_shape_first); });
    for (Maximum& top : tops) {
      if (top.converged && !known(top.point)) {
        peaks.push_back(std::move(top));
      }
    }
  }

  std::vector<Maximum> peaks;

 private:
  Taylor penalised_log_likelihood(const Vector& point) const {
    Taylor at = submodel_.log_likelihood(point);
    if (prior_ != nullptr) {
      add_to(at, 1, submodel_log_prior(submodel_, *prior_, point));
      if (!is_count(submodel_.kernel())) {
        add_to(at, 1, submodel_.shape_barrier(point, prior_->lower, prior_->upper));
      }
    }
    return at;
  }

  bool at_shape_bound(const Vector& point) const {
    return prior_ == nullptr &&
           !std::isfinite(submodel_.shape_barrier(point, -1 + 1e-7, largest_).value);
  }

  // Within a twentieth of a standard error of a peak that has been found.
  bool known(const Vector& point) const {
    return std::any_of(peaks.begin(), peaks.end(), [&](const Maximum& peak) {
      return -quadratic_form(point - peak.point, peak.at.hessian) < 2.5e-3;
    });
  }

  const Submodel& submodel_;
  const ShapePrior* prior_;
  double largest_;
  NewtonOptions options_;
};

bool has_one_peak(const Submodel& submodel, const Vector& point) {
  return submodel.hits() > kManyLosses ||
         (submodel.hits() >= kManyForEach * static_cast<double>(submodel.size()) &&
          std::isfinite(
              submodel
                  .shape_barrier(point, kOnePeakShapes[0],
                                 submodel.kernel() == Kernel::kMaxima ? kOnePeakShapes[1] : kInf)
                  .value));
}

}  // namespace

Taylor submodel_log_prior(const Submodel& submodel, const ShapePrior& prior, const Vector& point) {
  using Jet1 = BasicJet<1>;
  // The mean over the rows counts once for each coefficient, so that each of several groups of
  // equal size has the whole prior.
  const auto over_rows = [&](std::size_t predictor, auto log_density) -> Taylor {
    const auto count = static_cast<double>(submodel.predictors()[predictor].size());
    if (count == 0) {
      return {0, Vector::Zero(point.size()), Matrix::Zero(point.size(), point.size())};
    }
    return submodel.over_terms(predictor, point, [&](double value) -> Derivatives {
      const Jet1 at = count * log_density(Jet1::variable(value, 0));
      return {at.value, at.gradient[0], at.hessian(0, 0)};
    });
  };
  Taylor sum = over_rows(0, [&](const Jet1& x) {
    return is_count(submodel.kernel())
               ? jeffreys_log_density(x, submodel.kernel() == Kernel::kPoisson)
               : prior.log_density(x);
  });
  if (submodel.top() < kInf) {
    const auto of_scale = [&](const Jet1& x) {
      return truncated_scale_log_prior(x, submodel.top());
    };
    add_to(sum, 1, over_rows(submodel.scale_predictor(), of_scale));
  }
  return sum;
}

Maximum maximise_submodel(const Submodel& submodel, const Vector& start) {
  return PeakSearch(submodel, nullptr).climb(start, false);
}

std::vector<Maximum> submodel_maxima(const Submodel& submodel, const ShapePrior* prior,
                                     const Execution& execution) {
  PeakSearch search(submodel, prior);
  if (is_count(submodel.kernel())) {
    search.add(
        1, [&](Index) { return count_start(submodel); }, false, execution);
    return search.peaks;
  }
  const auto allowed = [&](double shape) {
    return prior != nullptr ? prior->inside(shape) : shape;
  };
  search.add(
      1, [&](Index) { return loss_start(submodel, allowed(0.05), 1); }, false, execution);
  if (search.peaks.empty() || !has_one_peak(submodel, search.peaks.front().point)) {
    // Each shape starts once with the trend and once without.
    const auto start = [&](Index i) {
      return loss_start(submodel, allowed(kStartShapes[i / 2]), i % 2 == 0 ? 1 : 0);
    };
    search.add(2 * kStartShapes.size(), start, true, execution);
  }
  std::sort(search.peaks.begin(), search.peaks.end(),
            [](const Maximum& a, const Maximum& b) { return a.at.value > b.at.value; });
  return search.peaks;
}

}  // namespace tailrisk

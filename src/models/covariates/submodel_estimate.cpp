// With covariates the likelihood does not reduce to one dimension. Newton's method climbs from a
// start that follows the trend, and where there can be several peaks from a range of shapes too.
#include "models/covariates/submodel_estimate.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "numeric/linear.h"
#include "numeric/order.h"

namespace tailrisk {
namespace {

// With fewer losses than this for each coefficient, or a shape outside the range, the likelihood
// can have several peaks.
constexpr double kManyForEach = 15;
constexpr std::array<double, 2> kOnePeakShapes{-0.35, 0.3};
// With more losses than this it has had one in every study.
constexpr double kManyLosses = 2000;
constexpr std::array<double, 7> kStartShapes{0, 0.4, -0.3, -0.6, -0.85, 0.9, 1.6};

// A peak at which a standardised coefficient has a larger variance lies at infinity.
constexpr double kLargestVariance = 1e8;

void set_values(const Part& part, std::size_t predictor, const Array& values, Vector& point) {
  const Predictor& own = part.predictors()[predictor];
  point.segment(part.first(predictor), own.size()) = own.nearest(values);
}

Array values_of(const Part& part, std::size_t predictor, const Vector& point) {
  const Predictor& own = part.predictors()[predictor];
  return own.values(point.segment(part.first(predictor), own.size()));
}

Vector count_start(const Part& part) {
  double trials = 0;
  for (const Term& term : part.terms()) {
    trials += term.weight;
  }
  const double rest = part.kernel() == Kernel::kPoisson ? trials : trials - part.hits() + 0.5;
  return part.predictors()[0].nearest(
      Array::Constant(part.terms().size(), std::log(part.hits() / rest)));
}

// Moves the location from under all values to where the law expects as many as there are.
void centre_location(const Part& part, double shape, Vector& point) {
  double expected = 0;
  for (const Term& term : part.terms()) {
    expected += term.weight *
                std::exp(-natural_depth(part.kernel(), part.natural(point, term.row), term.value));
  }
  const double depth = std::log(expected / part.hits());
  const Array log_scale = values_of(part, 2, point);
  Vector moved = point;
  set_values(part, 1, values_of(part, 1, point) + log_scale.exp() * gpd_excess(depth, shape),
             moved);
  set_values(part, 2, log_scale + shape * depth, moved);
  if (part.height(moved) > part.height(point)) {
    point = std::move(moved);
  }
}

// A point inside the support, near this shape. `lean` is the share of the trend that it follows.
Vector loss_start(const Part& part, double shape, double lean) {
  const Array value = part.values();
  const std::size_t scale = part.predictors().size() - 1;
  Vector point(part.size());
  set_values(part, 0, Array::Constant(value.size(), shape), point);
  shape = part.natural(point, 0)[0];
  Array log_scale;
  if (has_location(part.kernel())) {
    const Array trend = lean * part.predictors()[1].values(part.trend());
    const Array above = value - trend - (value - trend).minCoeff();
    set_values(part, 1, value - above, point);
    const double usual = std::max(sample_quantile(above, 0.5), 1.0);
    log_scale = Array::Constant(value.size(), std::log(usual / (1 + 2 * std::max(shape, 0.0))));
  } else {
    log_scale = lean * value.log() + 0.5;
  }
  set_values(part, scale, log_scale, point);
  for (int step = 0; step < 100 && !std::isfinite(part.height(point)); ++step) {
    set_values(part, scale, log_scale += 0.5, point);
  }
  if (has_location(part.kernel())) {
    centre_location(part, shape, point);
  }
  return point;
}

class PeakSearch {
 public:
  PeakSearch(const Part& part, const ShapePrior* prior)
      : part_(part), prior_(prior), largest_(part.largest_shape()) {
    options_.noise = 1e-14 * static_cast<double>(part.terms().size());
    options_.trusted_gain = 1e-11;
    options_.max_step = has_location(part.kernel()) ? 8 : 2;
  }

  Maximum climb(Vector start, bool settle_first) const {
    const Objective objective = [this](const Vector& point) { return height(point); };
    Box box = Box::unbounded(start.size());
    const Index shapes = is_count(part_.kernel()) ? 0 : part_.predictors()[0].size();
    if (settle_first && shapes > 0) {
      Box held = box;
      held.lower.head(shapes) = held.upper.head(shapes) = start.head(shapes);
      NewtonOptions rough = options_;
      rough.tolerance = 1e-3;
      start = maximise(objective, start, held, rough).point;
    }
    NewtonOptions options = options_;
    options.abandon = [&](const Maximum& at) {
      return known(at.point) || (shapes > 0 && at_wall(at.point));
    };
    Maximum top = maximise(objective, start, box, options);
    top.converged =
        top.converged &&
        (inverse_information(top.at.hessian).diagonal().array() < kLargestVariance).all();
    return top;
  }

  void add(const Vector& start, bool settle_first) {
    Maximum top = climb(start, settle_first);
    if (top.converged && !known(top.point)) {
      peaks.push_back(std::move(top));
    }
  }

  std::vector<Maximum> peaks;

 private:
  Taylor height(const Vector& point) const {
    Taylor at = part_.log_likelihood(point);
    if (prior_ != nullptr) {
      add_to(at, 1, part_log_prior(part_, *prior_, point));
      if (!is_count(part_.kernel())) {
        add_to(at, 1, part_.fence(point, prior_->lower, prior_->upper));
      }
    }
    return at;
  }

  bool at_wall(const Vector& point) const {
    return prior_ == nullptr && !std::isfinite(part_.fence(point, -1 + 1e-7, largest_).value);
  }

  // Within a twentieth of a standard error of a peak that has been found.
  bool known(const Vector& point) const {
    return std::any_of(peaks.begin(), peaks.end(), [&](const Maximum& peak) {
      return -quadratic_form(point - peak.point, peak.at.hessian) < 2.5e-3;
    });
  }

  const Part& part_;
  const ShapePrior* prior_;
  double largest_;
  NewtonOptions options_;
};

bool has_one_peak(const Part& part, const Vector& point) {
  return part.hits() > kManyLosses ||
         (part.hits() >= kManyForEach * static_cast<double>(part.size()) &&
          std::isfinite(part.fence(point, kOnePeakShapes[0],
                                   part.kernel() == Kernel::kMaxima ? kOnePeakShapes[1] : kInf)
                            .value));
}

}  // namespace

Taylor part_log_prior(const Part& part, const ShapePrior& prior, const Vector& point) {
  const Predictor& first = part.predictors().front();
  if (first.size() == 0) {
    return {0, Vector::Zero(point.size()), Matrix::Zero(point.size(), point.size())};
  }
  // The mean over the rows counts once for each coefficient, so that each of several groups of
  // equal size has the whole prior.
  return part.over_shapes(point, [&](double value) -> Derivatives {
    const auto x = BasicJet<1>::variable(value, 0);
    const BasicJet<1> at =
        static_cast<double>(first.size()) *
        (is_count(part.kernel()) ? jeffreys_log_density(x, part.kernel() == Kernel::kPoisson)
                                 : prior.log_density(x));
    return {at.value, at.gradient[0], at.hessian(0, 0)};
  });
}

Maximum climb_part(const Part& part, const Vector& start) {
  return PeakSearch(part, nullptr).climb(start, false);
}

std::vector<Maximum> part_maxima(const Part& part, const ShapePrior* prior) {
  PeakSearch search(part, prior);
  if (is_count(part.kernel())) {
    search.add(count_start(part), false);
    return search.peaks;
  }
  const auto allowed = [&](double shape) {
    return prior != nullptr ? prior->inside(shape) : shape;
  };
  search.add(loss_start(part, allowed(0.05), 1), false);
  if (search.peaks.empty() || !has_one_peak(part, search.peaks.front().point)) {
    for (const double shape : kStartShapes) {
      search.add(loss_start(part, allowed(shape), 1), true);
      search.add(loss_start(part, allowed(shape), 0), true);
    }
  }
  std::sort(search.peaks.begin(), search.peaks.end(),
            [](const Maximum& a, const Maximum& b) { return a.at.value > b.at.value; });
  return search.peaks;
}

}  // namespace tailrisk

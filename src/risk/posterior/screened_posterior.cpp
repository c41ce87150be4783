#include "risk/posterior/screened_posterior.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/newton.h"
#include "numeric/order.h"

namespace tailrisk {
namespace {

// With more variables than this, the regression has no products but the guide's square.
constexpr Index kMostCrossed = 11;
// A point is taken to lie on the side that the regression predicts if that is so many of its errors
// from the quantile.
constexpr double kSafeErrors = 4;

// The guide and the coordinates, standardised, with a row for each.
Matrix standard_variables(const WeightedPoints& sample,
                          const std::function<double(const Vector&)>& guide) {
  Matrix variables(1 + sample.points.front().size(), sample.points.size());
  for (Index i = 0; i < variables.cols(); ++i) {
    variables.col(i) << guide(sample.points[i]), sample.points[i];
  }
  for (Index j = 0; j < variables.rows(); ++j) {
    Array row = variables.row(j).transpose();
    row -= row.mean();
    row /= std::sqrt(row.square().mean());
    variables.row(j) = row.isFinite().select(row, 0).transpose();
  }
  return variables;
}

Matrix quadratic_regressors(const Matrix& variables) {
  const Index count = variables.rows();
  const Index crossed = count <= kMostCrossed ? count : 1;
  Matrix regressors(1 + count + crossed * (crossed + 1) / 2, variables.cols());
  regressors.row(0).setOnes();
  regressors.middleRows(1, count) = variables;
  for (Index a = 0, next = 1 + count; a < crossed; ++a) {
    for (Index b = 0; b <= a; ++b) {
      regressors.row(next++) = variables.row(a).cwiseProduct(variables.row(b));
    }
  }
  return regressors;
}

// The search for the quantiles of one function.
class Screening {
 public:
  Screening(const WeightedPoints& sample, const Matrix& regressors,
            const std::function<double(const Vector&)>& value)
      : sample_(sample),
        regressors_(regressors),
        value_(value),
        values_(Array::Zero(regressors.cols())),
        known_(Flags::Zero(regressors.cols())) {}

  void evaluate(Index i) {
    if (!known_[i]) {
      checkpoint();
      values_[i] = std::fmax(value_(sample_.points[i]), -kInf);
      known_[i] = true;
    }
  }

  double quantile(double prob) {
    double level = first_level(prob);
    // Not even the extremes of the variables move it.
    if ((!known_ || values_ == level).all()) {
      return level;
    }
    for (bool settled = false; !known_.all() && !settled;) {
      // The first regression is centred on a rough level, and the second on the first's.
      level = weighted_level(predict(level).value, prob);
      const Prediction predicted = predict(level);
      level = weighted_level(predicted.value, prob);
      settled = !evaluate_near(level, predicted);
    }
    return known_.all() ? weighted_level(values_, prob) : level;
  }

 private:
  struct Prediction {
    // For all points, the known ones too.
    Array value;
    double error;
  };

  // The quantile of the known values, with the predicted ones for the rest.
  double weighted_level(const Array& predicted, double prob) const {
    std::vector<Weighted> all(values_.size());
    for (Index i = 0; i < values_.size(); ++i) {
      all[i] = {known_[i] ? values_[i] : predicted[i], sample_.weights[i]};
    }
    return weighted_quantiles(std::move(all), Array::Constant(1, prob))[0];
  }

  double first_level(double prob) const {
    std::vector<Weighted> seen;
    for (Index i = 0; i < values_.size(); ++i) {
      if (known_[i]) {
        seen.push_back({values_[i], sample_.weights[i]});
      }
    }
    return weighted_quantiles(std::move(seen), Array::Constant(1, prob))[0];
  }

  // Least squares, with weights that fall with a value's distance from the level. The error is
  // infinite if too few values are finite and distinct from it.
  Prediction predict(double level) const {
    const Index size = regressors_.rows();
    const Array distance =
        (known_ && (values_ - level).isFinite()).select((values_ - level).abs(), kInf);
    const Array nearest = ascending(distance);
    const double reach = nearest[std::min(2 * size, nearest.size() - 1)];
    if (std::isinf(reach) || nearest[2] == 0) {
      return {Array::Constant(values_.size(), level), kInf};
    }
    const Array weight = (1 + (distance / reach).square()).square().inverse();
    Matrix squares = 1e-9 * Matrix::Identity(size, size);
    Vector products = Vector::Zero(size);
    for (Index i = 0; i < weight.size(); ++i) {
      if (weight[i] > 0) {
        const auto x = regressors_.col(i);
        squares += (weight[i] * x).lazyProduct(x.transpose());
        products += weight[i] * (values_[i] - level) * x;
      }
    }
    const Vector coefficients = ascent_direction(products, -squares);
    const Array fitted = level + regressors_.transpose().lazyProduct(coefficients).array();
    const double residual = (weight > 0).select(weight * (values_ - fitted).square(), 0).sum();
    return {fitted, std::sqrt(residual / std::max(weight.sum() - static_cast<double>(size), 1.0))};
  }

  // Evaluates the unknown points whose side is most in doubt. False if there are none.
  bool evaluate_near(double level, const Prediction& predicted) {
    const Array distance = (predicted.value - level).abs();
    const Flags misplaced = known_ && (values_ > level) != (predicted.value > level);
    const double doubt =
        std::max(kSafeErrors * predicted.error, 2 * misplaced.select(distance, 0).maxCoeff());
    std::vector<std::pair<double, Index>> doubtful;
    for (Index i = 0; i < distance.size(); ++i) {
      if (!known_[i] && !(distance[i] > doubt)) {
        doubtful.emplace_back(std::fmax(distance[i], 0), i);
      }
    }
    std::sort(doubtful.begin(), doubtful.end());
    doubtful.resize(std::min<std::size_t>(doubtful.size(), known_.count() / 2));
    for (const auto& point : doubtful) {
      evaluate(point.second);
    }
    return !doubtful.empty();
  }

  const WeightedPoints& sample_;
  const Matrix& regressors_;
  const std::function<double(const Vector&)>& value_;
  Array values_;
  Flags known_;
};

}  // namespace

// The pilot is spread evenly over the sample, and has the extremes of each variable.
ScreenedPosterior::ScreenedPosterior(const WeightedPoints& sample,
                                     const std::function<double(const Vector&)>& guide)
    : SampledPosterior(sample) {
  const Matrix variables = standard_variables(sample, guide);
  regressors_ = quadratic_regressors(variables);
  const Index count = std::min(3 * regressors_.rows(), variables.cols());
  for (Index k = 0; k < count; ++k) {
    pilot_.push_back((2 * k + 1) * variables.cols() / (2 * count));
  }
  for (Index j = 0; j < variables.rows(); ++j) {
    variables.row(j).minCoeff(&pilot_.emplace_back());
    variables.row(j).maxCoeff(&pilot_.emplace_back());
  }
}

Array ScreenedPosterior::quantiles(const std::function<double(const Vector&)>& value,
                                   const ArrayView& probs) const {
  Screening screening(sample(), regressors_, value);
  for (const Index i : pilot_) {
    screening.evaluate(i);
  }
  Array found(probs.size());
  for (Index j = 0; j < probs.size(); ++j) {
    found[j] = screening.quantile(probs[j]);
  }
  return found;
}

}  // namespace tailrisk

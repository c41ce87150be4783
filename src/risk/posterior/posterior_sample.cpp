#include "risk/posterior/posterior_sample.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "numeric/linear.h"
#include "numeric/normal.h"
#include "numeric/order.h"

namespace tailrisk {
namespace {

constexpr Index kProposalDf = 6;
constexpr Index kBatch = 4000;
constexpr int kAdaptations = 3;
constexpr double kEffectiveSize = 10000;
constexpr std::size_t kMostDraws = 100000;

// The steps of Richtmyer's sequence, which fills a cube more evenly than random points do.
Array prime_roots(Index count) {
  std::vector<int> primes;
  for (int n = 2; static_cast<Index>(primes.size()) < count; ++n) {
    if (std::none_of(primes.begin(), primes.end(), [=](int prime) { return n % prime == 0; })) {
      primes.push_back(n);
    }
  }
  return Eigen::Map<Eigen::ArrayXi>(primes.data(), count).cast<double>().sqrt();
}

// The point of this number, as a draw from Student's t law in `size` dimensions.
Vector student_point(const Array& steps, Index number, Index size) {
  const auto uniform = [&](Index j) {
    const double turns = static_cast<double>(number + 1) * steps[j];
    return std::clamp(turns - std::floor(turns), 1e-9, 1 - 1e-9);
  };
  double gamma = 0;
  for (Index j = size; j < steps.size(); ++j) {
    gamma -= std::log(uniform(j));
  }
  Vector z(size);
  for (Index j = 0; j < size; ++j) {
    z[j] = normal_upper_quantile(uniform(j)) * std::sqrt(0.5 * kProposalDf / gamma);
  }
  return z;
}

struct Proposals {
  std::vector<Vector> points;
  std::vector<double> log_weights;

  void extend(const std::function<double(const Vector&)>& log_density, const Moments& law,
              const Execution& execution) {
    const Array steps = prime_roots(law.mean.size() + kProposalDf / 2);
    const Matrix root = cholesky_factor(law.covariance);
    const auto start = static_cast<Index>(points.size());
    points.resize(start + kBatch);
    log_weights.resize(start + kBatch);
    parallel_for(kBatch, execution, [&](Index task) {
      const Index i = start + task;
      const Vector z = student_point(steps, i, law.mean.size());
      points[i] = law.mean + product(root, z);
      log_weights[i] = std::fmax(log_density(points[i]), -kInf) +
                       0.5 * (kProposalDf + static_cast<double>(z.size())) *
                           std::log1p(z.squaredNorm() / kProposalDf);
    });
  }

  // The weights are raised to this power.
  WeightedPoints weighted(double power = 1) const {
    const double top = *std::max_element(log_weights.begin(), log_weights.end());
    WeightedPoints sample;
    double total = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const double weight = std::exp(power * (log_weights[i] - top));
      if (weight > 1e-12) {
        sample.points.push_back(points[i]);
        sample.weights.push_back(weight);
        total += weight;
      }
    }
    for (double& weight : sample.weights) {
      weight /= total;
    }
    return sample;
  }
};

// Kish's formula, for weights that add up to 1.
double effective_size(const WeightedPoints& sample) {
  const std::vector<double>& w = sample.weights;
  return w.empty() ? 0 : 1 / std::inner_product(w.begin(), w.end(), w.begin(), 0.0);
}

}  // namespace

Moments weighted_moments(const WeightedPoints& sample) {
  const Index size = sample.points.front().size();
  const double total = std::accumulate(sample.weights.begin(), sample.weights.end(), 0.0);
  Moments result{Vector::Zero(size), Matrix::Zero(size, size)};
  for (std::size_t i = 0; i < sample.points.size(); ++i) {
    result.mean += sample.weights[i] / total * sample.points[i];
  }
  for (std::size_t i = 0; i < sample.points.size(); ++i) {
    const Vector& x = sample.points[i];
    for (Index a = 0; a < size; ++a) {
      for (Index b = 0; b < size; ++b) {
        result.covariance(a, b) +=
            sample.weights[i] / total * ((x[a] - result.mean[a]) * (x[b] - result.mean[b]));
      }
    }
  }
  return result;
}

WeightedPoints importance_sample(const std::function<double(const Vector&)>& log_density,
                                 const Vector& mode, const Matrix& covariance,
                                 const Execution& execution) {
  Moments law{mode, covariance};
  Proposals drawn;
  for (int round = 0; round <= kAdaptations; ++round) {
    drawn = {};
    drawn.extend(log_density, law, execution);
    const double found = effective_size(drawn.weighted());
    if (round == kAdaptations || found == 0 || found > 0.7 * kBatch) {
      break;
    }
    // A few heavy weights would give a proposal that is too narrow.
    const Moments fitted = weighted_moments(drawn.weighted(found < 0.05 * kBatch ? 0.5 : 1));
    law = {fitted.mean, 0.9 * fitted.covariance + 0.05 * law.covariance};
  }
  WeightedPoints sample = drawn.weighted();
  while (effective_size(sample) < kEffectiveSize && drawn.points.size() < kMostDraws) {
    drawn.extend(log_density, law, execution);
    sample = drawn.weighted();
  }
  return sample;
}

SampledPosterior::SampledPosterior(WeightedPoints sample)
    : sample_(std::move(sample)), cumulative_(sample_.weights.size()) {
  std::partial_sum(sample_.weights.begin(), sample_.weights.end(), cumulative_.begin());
}

Array SampledPosterior::quantiles(const std::function<double(const Vector&)>& value,
                                  const ArrayView& probs) const {
  std::vector<Weighted> values(sample_.points.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    checkpoint_at(static_cast<Index>(i), 256);
    values[i] = {std::fmax(value(sample_.points[i]), -kInf), sample_.weights[i]};
  }
  return weighted_quantiles(std::move(values), probs);
}

Vector SampledPosterior::draw(Random& random) const {
  const double share = random.uniform() * cumulative_.back();
  return sample_.points[std::lower_bound(cumulative_.begin(), cumulative_.end() - 1, share) -
                        cumulative_.begin()];
}

}  // namespace tailrisk

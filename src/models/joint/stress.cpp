#include "models/joint/stress.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/golden.h"

namespace tailrisk {
namespace {

constexpr double kLeastBeta = -2;
// At 1, alpha could not be told from the mean of the residuals.
constexpr double kMostBeta = 0.99;

// Between signed tail probabilities and the Laplace scale.
double to_laplace(double signed_tail) {
  return std::copysign(std::log(2 * std::abs(signed_tail)), signed_tail);
}
double from_laplace(double y) { return std::copysign(0.5 * std::exp(-std::abs(y)), y); }

double conditional_value(const Response& response, double y, double spread, double residual) {
  return std::clamp(response.alpha * y + spread * residual, -y - response.largest_gap,
                    y + response.largest_gap);
}

std::optional<FittedTail> mirrored(const std::optional<FittedTail>& own,
                                   const std::optional<FittedTail>& centre) {
  if (!own || !centre) {
    return own;
  }
  return FittedTail{2 * centre->threshold - own->threshold, own->rate,
                    2 * centre->shape - own->shape, centre->scale * (centre->scale / own->scale)};
}

// The working likelihood takes the residuals as normal. For a given beta, alpha is then a slope by
// least squares, so only beta needs a search.
class ResponseProfile {
 public:
  explicit ResponseProfile(const Array& given) : given_(given), logs_(given.log()) {}

  Response fit(Array laplace) const {
    Response response{1, 0, std::move(laplace)};
    const auto log_likelihood = [&](double beta) {
      response.beta = beta;
      const Array shrink = (-beta * logs_).exp();
      const Array x = given_ * shrink;
      const Array y = response.laplace * shrink;
      const Array centred = x - x.mean();
      const double squares = centred.square().sum();
      response.alpha = squares > 0 ? std::clamp((centred * y).sum() / squares, -1.0, 1.0) : 0;
      response.residuals = y - response.alpha * x;
      const double variance = (response.residuals - response.residuals.mean()).square().mean();
      return -0.5 * std::log(variance) - beta * logs_.mean();
    };
    // A copy of the given series, or a constant one, has no residual variance, so beta is not
    // identified.
    if (log_likelihood(0) < 20) {
      log_likelihood(best_beta(log_likelihood));
    }
    response.largest_gap = std::max((response.laplace.abs() - given_).maxCoeff(), 0.0);
    return response;
  }

 private:
  static double best_beta(const std::function<double(double)>& log_likelihood) {
    constexpr int kSteps = 10;
    constexpr double kStep = (kMostBeta - kLeastBeta) / kSteps;
    std::pair best(-kInf, 0.0);
    for (int step = 0; step <= kSteps; ++step) {
      const double beta = kLeastBeta + step * kStep;
      best = std::max(best, std::pair(log_likelihood(beta), beta));
    }
    return golden_maximum(log_likelihood, std::max(best.second - kStep, kLeastBeta),
                          std::min(best.second + kStep, kMostBeta), 1e-5);
  }

  Array given_;
  Array logs_;
};

}  // namespace

std::optional<StressModel> StressModel::fit(const Matrix& losses, Index given, Index k) {
  StressModel model;
  model.given_ = given;
  model.days_ = losses.rows();
  for (Index j = 0; j < losses.cols(); ++j) {
    const auto column = losses.col(j).array();
    model.margins_.emplace_back(column, fit_tail(column, k, false), fit_tail(-column, k, false));
  }
  if (!model.margins_[given].upper()) {
    return std::nullopt;
  }
  std::vector<Index> days;
  for (Index day = 0; day < losses.rows(); ++day) {
    if (losses(day, given) > model.given_tail().threshold) {
      days.push_back(day);
    }
  }
  // A fitted end point can lie on the largest loss, which was seen and so is not impossible.
  const double rarest = 1e-3 / losses.rows();
  const auto laplace = [&](Index j) -> Array {
    return Array::NullaryExpr(static_cast<Index>(days.size()), [&](Index i) {
      const double signed_tail = model.margins_[j].signed_tail_of(losses(days[i], j));
      return to_laplace(std::abs(signed_tail) > 0 ? signed_tail
                                                  : std::copysign(rarest, signed_tail));
    });
  };
  const ResponseProfile profile(laplace(given));
  for (Index j = 0; j < losses.cols(); ++j) {
    model.responses_.push_back(profile.fit(laplace(j)));
  }
  return model;
}

void StressModel::mirror_tails(const StressModel& sample) {
  for (std::size_t j = 0; j < margins_.size(); ++j) {
    margins_[j].set_tails(mirrored(margins_[j].upper(), sample.margins_[j].upper()),
                          mirrored(margins_[j].lower(), sample.margins_[j].lower()));
  }
}

// Beyond its VaR the given series is, on the Laplace scale, that VaR plus an exponential amount.
// The mean over it is taken by the double-exponential rule.
Crash StressModel::beyond(double p) const {
  constexpr double kStep = 0.3;
  const Array steps = kStep * Array::LinSpaced(24, -8, 15);
  const Array inner = (-steps).exp();
  const Array amounts = (steps - inner).exp();
  const Array weights = amounts * (1 + inner) * (-amounts).exp();
  return {to_laplace(p) + amounts, weights / weights.sum(), given_tail().shortfall(p)};
}

double StressModel::largest_modelled_loss() const {
  constexpr double kLeastDaysBeyond = 10;
  return given_tail().quantile(std::min(kLeastDaysBeyond / days_, given_tail().rate));
}

// Far beyond the sample, each margin's fitted shape would decide the answer, and a margin with an
// end could not follow at all. So a larger crash is a scaled copy of the largest that the sample
// knows.
Crash StressModel::at_loss(double loss) const {
  const Innovations& law = margins_[given_];
  const double modelled = std::min(loss, largest_modelled_loss());
  return {Array::Constant(1, to_laplace(law.signed_tail_of(modelled))), Array::Ones(1), loss,
          (loss - law.at(0.5)) / (modelled - law.at(0.5))};
}

Array StressModel::losses_in(const Crash& crash, Index series) const {
  const Response& own = responses_[series];
  const Innovations& law = margins_[series];
  const Index count = own.residuals.size();
  Array losses(crash.nodes.size() * count);
  for (Index node = 0; node < crash.nodes.size(); ++node) {
    const double y = crash.nodes[node];
    const double spread = std::pow(y, own.beta);
    for (Index i = 0; i < count; ++i) {
      losses[node * count + i] =
          law.at(from_laplace(conditional_value(own, y, spread, own.residuals[i])));
    }
  }
  return crash.stretch == 1 ? losses : Array(law.at(0.5) + crash.stretch * (losses - law.at(0.5)));
}

double StressModel::mean_loss(const Crash& crash, Index series) const {
  if (series == given_) {
    return crash.mean;
  }
  const Response& own = responses_[series];
  const Innovations& law = margins_[series];
  const std::optional<FittedTail>& reached = own.alpha > 0 ? law.upper() : law.lower();
  if (crash.is_unbounded() && reached && reached->shape * std::abs(own.alpha) >= 1) {
    return std::copysign(kInf, own.alpha);
  }
  return crash.mean_of(losses_in(crash, series));
}

// The exponential amount is cut into cells that widen as its density falls.
double StressModel::probability(const ArrayView& losses) const {
  constexpr int kCells = 1000;
  constexpr double kFurthest = 30;
  const auto survival = [&](Index j) {
    const double signed_tail = margins_[j].signed_tail_of(losses[j]);
    return std::signbit(signed_tail) ? 1 + signed_tail : signed_tail;
  };
  const double p = std::min(survival(given_), 0.49);
  double least = p;
  std::vector<std::pair<const Response*, double>> thresholds;
  for (Index j = 0; j < losses.size(); ++j) {
    if (j != given_ && !std::isnan(losses[j])) {
      least = std::min(least, survival(j));
      thresholds.emplace_back(&responses_[j], to_laplace(margins_[j].signed_tail_of(losses[j])));
    }
  }
  if (thresholds.empty() || least == 0) {
    return least;
  }
  Flags all(responses_[given_].residuals.size());
  double share = 0;
  for (int cell = 0; cell < kCells; ++cell) {
    const auto amount = [cell](double part) {
      return kFurthest * std::pow((cell + part) / kCells, 2);
    };
    const double y = to_laplace(p) + amount(0.5);
    all.setConstant(true);
    for (const auto& [own, threshold] : thresholds) {
      const double spread = std::pow(y, own->beta);
      for (Index i = 0; i < all.size(); ++i) {
        all[i] &= conditional_value(*own, y, spread, own->residuals[i]) > threshold;
      }
    }
    share += (std::exp(-amount(0)) - std::exp(-amount(1))) * all.count() / all.size();
  }
  return std::min(p * share, least);
}

double StressModel::loss_with(Index series, double residual, double at) const {
  const Response& own = responses_[series];
  const double y = std::min(to_laplace(margins_[given_].signed_tail_of(at)),
                            responses_[given_].laplace.maxCoeff());
  return margins_[series].at(
      from_laplace(conditional_value(own, y, std::pow(y, own.beta), residual)));
}

}  // namespace tailrisk

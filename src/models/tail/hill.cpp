#include "models/tail/hill.h"

#include <cmath>
#include <utility>

#include "numeric/order.h"
#include "numeric/root.h"

namespace tailrisk {

void HillWalk::advance_to(Index k) {
  while (sums_.count < k) {
    const auto next = static_cast<Index>(sums_.count) + 1 - skip_;
    if (skip_ == 0) {
      sums_.add();
    }
    sums_.lower_threshold(std::log1p((losses_[reached_] - losses_[next]) / losses_[next]));
    reached_ = next;
    if (skip_ == 1) {
      sums_.add();
    }
  }
}

double HillWalk::moment_shape() const {
  return sums_.squares > 0 ? shape() + 0.5 - 0.5 * sums_.sum * shape() / sums_.squares : kNaN;
}

HillModel::HillModel(const Exceedances& exceedances, double shape, double exact, bool from_kth)
    : ThresholdModel(exceedances, exceedances.threshold, Vector::Constant(1, shape)),
      exact_(exact),
      mean_log_excess_(shape),
      from_kth_(from_kth) {}

// The log excesses are exponential with the shape as their mean.
Jet HillModel::excess_log_likelihood(const Parameters& theta) const {
  return theta[0].value > 0 ? -exact_ * (log(theta[0]) + mean_log_excess_ / theta[0]) : -kInf;
}

std::unique_ptr<Model> HillModel::replicate(Random& random) const {
  const auto [drawn, count] = draw_exceedances(exact_, random);
  if (count < 2) {
    return nullptr;
  }
  const double sum = estimate[0] * random.gamma(from_kth_ ? count - 1 : count);
  auto model = std::make_unique<HillModel>(drawn, sum / count, count, from_kth_);
  return model->maximise_jointly() ? std::move(model) : nullptr;
}

HillAverageModel::HillAverageModel(const ArrayView& losses, const ArrayView& top,
                                   std::vector<Index> k, bool from_kth)
    : losses_(losses.data(), losses.size()), k_(std::move(k)), from_kth_(from_kth) {
  HillWalk walk(top, from_kth);
  double sum = 0;
  units.unit = top[k_.back() - 1];
  for (const Index count : k_) {
    walk.advance_to(count);
    sum += walk.shape();
    members_.push_back({walk.threshold() / units.unit,
                        pareto_tail(walk.shape(), std::log(walk.sums().count / losses.size()))});
  }
  estimate = Vector::Constant(1, sum / k_.size());
}

// The mean over the members of answer(tail), a loss on that tail's own scale.
template <class Answer>
double HillAverageModel::average(Answer answer) const {
  double sum = 0;
  for (const Member& member : members_) {
    sum += member.threshold * (1 + answer(member.tail));
  }
  return sum / members_.size();
}

Jet HillAverageModel::quantile(const Parameters& /*theta*/, double p) const {
  return average([=](const GpdTail<double>& tail) { return tail.quantile(p); });
}

Jet HillAverageModel::shortfall(const Parameters& /*theta*/, double p) const {
  return average([=](const GpdTail<double>& tail) { return tail.shortfall(p); });
}

Jet HillAverageModel::log_survival(const Parameters& theta, double loss) const {
  const auto equation = [&](double log_p) {
    const double p = std::exp(log_p);
    const double value = quantile(theta, p).value;
    const double slope =
        average([=](const GpdTail<double>& tail) { return tail.scale_at(tail.quantile(p)) - 1; });
    return Tangent{std::log(value / loss), -slope / value};
  };
  return find_root(equation, -700, 0, members_.back().tail.log_rate);
}

Jet HillAverageModel::mean_excess(const Parameters& theta, const Jet& loss) const {
  return shortfall(theta, std::exp(log_survival(theta, loss.value).value)) - loss;
}

std::unique_ptr<Model> HillAverageModel::replicate(Random& random) const {
  const Array top = top_values(random.resample(losses_), k_.back() + (from_kth_ ? 0 : 1));
  if (!(top.minCoeff() > 0)) {
    return nullptr;
  }
  return std::make_unique<HillAverageModel>(losses_, top, k_, from_kth_);
}

}  // namespace tailrisk

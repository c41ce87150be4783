// The law of a loss whose parameters are themselves drawn: a posterior predictive law.
#ifndef TAILRISK_RISK_POSTERIOR_MIXTURE_H
#define TAILRISK_RISK_POSTERIOR_MIXTURE_H

#include <algorithm>
#include <cmath>
#include <vector>

#include "numeric/root.h"
#include "numeric/types.h"

namespace tailrisk {

// A Law has log_survival(loss), quantile(p) and log_layer(attachment, limit), as GpdTail<double>.
template <class Law>
class Mixture {
 public:
  void add(const Law& law, double weight) {
    heaviest_ = laws_.empty() || weight > weights_[heaviest_] ? laws_.size() : heaviest_;
    laws_.push_back(law);
    weights_.push_back(weight);
    total_ += weight;
  }

  double log_survival(double loss) const {
    return log_mean([=](const Law& law) { return law.log_survival(loss); });
  }
  double log_layer(double attachment, double limit) const {
    return log_mean([=](const Law& law) { return law.log_layer(attachment, limit); });
  }
  double mean_excess(double loss) const {
    const double reached = log_survival(loss);
    return reached == -kInf ? 0 : std::exp(log_layer(loss, kInf) - reached);
  }
  double quantile(double p) const {
    const double start = laws_[heaviest_].quantile(p);
    const Units units{start, laws_[heaviest_].quantile(0.5 * p) - start + 1e-9 * std::abs(start)};
    const auto equation = [&](double x) {
      return log_survival(units.to_user(std::sinh(x))) - std::log(p);
    };
    return units.to_user(std::sinh(find_root_from(equation, 0, 0.5, 600, 1e-6)));
  }

 private:
  template <class Value>
  double log_mean(Value log_value) const {
    double sum = 0;
    for (std::size_t i = 0; i < laws_.size(); ++i) {
      sum += weights_[i] * std::exp(log_value(laws_[i]));
    }
    return std::log(sum / total_);
  }

  std::vector<Law> laws_;
  std::vector<double> weights_;
  double total_ = 0;
  std::size_t heaviest_ = 0;
};

}  // namespace tailrisk

#endif

#include "risk/totals/predictive.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/parallel.h"
#include "numeric/root.h"

namespace tailrisk {
namespace {

class MixedLaw : public PlainLaw {
 public:
  MixedLaw(std::vector<SharedLaw> laws, std::vector<double> weights, std::vector<double> shapes)
      : laws_(std::move(laws)),
        weights_(std::move(weights)),
        shapes_(std::move(shapes)),
        largest_shape_(*std::max_element(shapes_.begin(), shapes_.end())) {}

  double survival(double loss) const override {
    return mean([=](const PlainLaw& law) { return law.survival(loss); });
  }
  double reaching(double loss) const override {
    return mean([=](const PlainLaw& law) { return law.reaching(loss); });
  }
  double layer(double attachment, double limit) const override {
    if (std::isinf(limit) && largest_shape_ >= 1) {
      return kInf;
    }
    return mean([=](const PlainLaw& law) { return law.layer(attachment, limit); });
  }
  double shortfall(double p) const override {
    return largest_shape_ >= 1 ? kInf : PlainLaw::shortfall(p);
  }

  double deviation(double attachment, double limit) const override {
    if (std::isinf(limit) && largest_shape_ >= 0.5) {
      return kInf;
    }
    const double centre = layer(attachment, limit);
    const auto square = [&](const PlainLaw& law) {
      const double within = law.deviation(attachment, limit) / centre;
      const double between = law.layer(attachment, limit) / centre - 1;
      return within * within + between * between;
    };
    return centre > 0 ? centre * std::sqrt(mean(square)) : centre;
  }

  double quantile(double p) const override {
    if (survival(0) <= p) {
      return 0;
    }
    double start = 0;
    for (std::size_t i = laws_.size() / 2; !(start > 0) && i > 0; i /= 2) {
      start = laws_[i]->quantile(p);
    }
    start = start > 0 ? start : layer(0, 1e300) / p;
    const auto equation = [&](double x) {
      return std::log(std::max(survival(start * std::exp(x)) / p, 1e-3));
    };
    const double found = start * std::exp(find_root_from(equation, 0, 0.25, 600, 1e-4));
    // The laws share their atoms, which the search only approaches.
    const double atom = nearest_atom(found);
    return atom > 0 && reaching(atom) > p && survival(atom) <= p ? atom : found;
  }

  double nearest_atom(double loss) const override { return laws_.front()->nearest_atom(loss); }

  // Each law adds its part at the mixture's quantile: by its density there, or by its chance
  // beyond.
  double part(Index line, Split split, double p) const override {
    const double loss = quantile(p);
    if (split == Split::kShortfall && shapes_[line] >= 1) {
      return kInf;
    }
    const double above = survival(loss);
    const double atom = reaching(loss) - above;
    const double within = atom > 1e-6 * p ? std::clamp((p - above) / atom, 0.0, 1.0) : 0;
    double sum = 0;
    double weight = 0;
    for (std::size_t i = 0; i < laws_.size(); ++i) {
      checkpoint();
      const PlainLaw& law = *laws_[i];
      const double beyond = law.survival(loss);
      const double own = within > 0 ? beyond + within * (law.reaching(loss) - beyond) : beyond;
      const double mass =
          split == Split::kShortfall ? own : law.survival(0.95 * loss) - law.survival(1.05 * loss);
      if (own > 1e-4 * p && own < 1 && mass > 0) {
        sum += weights_[i] * mass * law.part(line, split, own);
        weight += weights_[i] * mass;
      }
    }
    return weight > 0 ? sum / weight : 0;
  }

  SharedLaw alone(Index line) const override {
    std::vector<SharedLaw> own;
    own.reserve(laws_.size());
    for (const SharedLaw& law : laws_) {
      own.push_back(law->alone(line));
    }
    return std::make_shared<MixedLaw>(std::move(own), weights_, std::vector{shapes_[line]});
  }

 private:
  template <class Value>
  double mean(Value value) const {
    double sum = 0;
    for (std::size_t i = 0; i < laws_.size(); ++i) {
      sum += weights_[i] * value(*laws_[i]);
    }
    return sum;
  }

  std::vector<SharedLaw> laws_;
  std::vector<double> weights_;
  std::vector<double> shapes_;
  double largest_shape_;
};

class MixedModel : public LawModel {
 public:
  MixedModel(std::shared_ptr<const Model> owner, SharedLaw law)
      : LawModel(std::vector<std::shared_ptr<const Model>>()),
        owner_(std::move(owner)),
        law_(std::move(law)) {}

  std::vector<TailShape> shapes() const override { return {}; }

 protected:
  SharedLaw make_law(const Vector& /*point*/, Effort /*effort*/) const override { return law_; }

 private:
  std::shared_ptr<const Model> owner_;
  SharedLaw law_;
};

}  // namespace

std::unique_ptr<LawModel> predictive_model(std::shared_ptr<const Model> owner,
                                           std::vector<SharedLaw> laws, std::vector<double> weights,
                                           std::vector<double> shapes) {
  return std::make_unique<MixedModel>(
      std::move(owner),
      std::make_shared<MixedLaw>(std::move(laws), std::move(weights), std::move(shapes)));
}

}  // namespace tailrisk

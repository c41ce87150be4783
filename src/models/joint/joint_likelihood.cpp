// Each margin's terms are jets in its own three parameters, and each pair's term is a jet in two
// log intensities and the strength. The chain rule joins them, so the work for a pair does not grow
// with the number of series.
#include "models/joint/joint_likelihood.h"

#include <cmath>

#include "numeric/parallel.h"

namespace tailrisk {
namespace {

class Terms {
 public:
  Terms(Family family, const std::vector<Margin>& margins, const Vector& point)
      : size_(static_cast<Index>(margins.size())),
        last_(point.size() - 1),
        copula_(copula_at(family, Jet::variable(point[last_], 2))),
        s_(size_),
        seen_(size_),
        sum_{0, Vector::Zero(point.size()), Matrix::Zero(point.size(), point.size())} {
    for (Index j = 0; j < size_; ++j) {
      const auto theta = Jet::variables(point.segment<kPerMargin>(kPerMargin * j));
      laws_.emplace_back(margins[j], theta[0], theta[1], theta[2]);
      floors_.push_back(laws_[j].log_intensity(0));
    }
  }

  // Moves to an observation and adds the terms of its margins. False outside the support.
  bool add_margins(const double* losses) {
    for (Index j = 0; j < size_; ++j) {
      seen_[j] = !std::isnan(losses[j]);
      if (!seen_[j]) {
        s_[j] = floors_[j];
        continue;
      }
      const Jet cumulative_hazard = laws_[j].cumulative_hazard(losses[j]);
      if (!std::isfinite(cumulative_hazard.value)) {
        return false;
      }
      s_[j] = laws_[j].log_intensity(cumulative_hazard);
      add_within(j, (size_ - 1.0) * laws_[j].log_jacobian(cumulative_hazard, s_[j]));
    }
    return true;
  }

  // Moves to an observation that is censored throughout.
  void censor_all() {
    s_ = floors_;
    seen_.assign(size_, false);
  }

  // Adds each pair's term weight(a, b) times.
  template <class Weight>
  void add_pairs(Weight weight) {
    for (Index a = 0; a < size_; ++a) {
      for (Index b = a + 1; b < size_; ++b) {
        const double times = weight(a, b);
        if (times > 0) {
          add_pair(a, b, times);
        }
      }
    }
  }

  bool seen(Index j) const { return seen_[j]; }

  // The gradient that was added since the last call.
  Vector take_gradient() {
    Vector taken = Vector::Zero(last_ + 1);
    taken.swap(sum_.gradient);
    return taken;
  }

  Taylor total() const {
    return {sum_.value, sum_.gradient, sum_.hessian.selfadjointView<Eigen::Upper>()};
  }

 private:
  // Adds a jet in the parameters of one margin.
  void add_within(Index margin, const Jet& term) {
    const Index first = kPerMargin * margin;
    sum_.value += term.value;
    for (Index j = 0; j < kPerMargin; ++j) {
      sum_.gradient[first + j] += term.gradient[j];
      for (Index i = 0; i <= j; ++i) {
        sum_.hessian(first + i, first + j) += term.hessian(i, j);
      }
    }
  }

  // Fills the upper triangle.
  void add_pair(Index a, Index b, double times) {
    const Jet term =
        times * copula_.log_censored(Jet::variable(s_[a].value, 0), Jet::variable(s_[b].value, 1),
                                     seen_[a], seen_[b]);
    for (const Index i : {0, 1}) {
      const Index j = i == 0 ? a : b;
      add_within(j, s_[j].chain({0, term.gradient[i], term.hessian(i, i)}));
    }
    for (Index i = 0; i < kPerMargin; ++i) {
      sum_.hessian(kPerMargin * a + i, last_) += term.hessian(0, 2) * s_[a].gradient[i];
      sum_.hessian(kPerMargin * b + i, last_) += term.hessian(1, 2) * s_[b].gradient[i];
      for (Index j = 0; j < kPerMargin; ++j) {
        sum_.hessian(kPerMargin * a + j, kPerMargin * b + i) +=
            term.hessian(0, 1) * s_[a].gradient[j] * s_[b].gradient[i];
      }
    }
    sum_.value += term.value;
    sum_.gradient[last_] += term.gradient[2];
    sum_.hessian(last_, last_) += term.hessian(2, 2);
  }

  Index size_;
  Index last_;
  Copula<Jet> copula_;
  std::vector<MarginLaw<Jet>> laws_;
  // Log intensities: at the thresholds, and in the current observation.
  std::vector<Jet> floors_;
  std::vector<Jet> s_;
  std::vector<bool> seen_;
  Taylor sum_;
};

}  // namespace

double JointSample::neither(Index a, Index b) const {
  const auto hidden = losses.row(a).array().isNaN() && losses.row(b).array().isNaN();
  return observations - losses.cols() + hidden.count();
}

Array JointSample::seen(Index j) const {
  Array values = losses.row(j).transpose();
  const double* end = std::remove_if(values.data(), values.data() + values.size(),
                                     [](double x) { return std::isnan(x); });
  return values.head(end - values.data());
}

JointSample censor(const Eigen::Ref<const Matrix>& losses, const ArrayView& thresholds) {
  std::vector<Index> kept;
  for (Index i = 0; i < losses.rows(); ++i) {
    if ((losses.row(i).transpose().array() > thresholds).any()) {
      kept.push_back(i);
    }
  }
  JointSample sample{Matrix(losses.cols(), kept.size()), static_cast<double>(losses.rows())};
  for (Index i = 0; i < sample.losses.cols(); ++i) {
    const auto row = losses.row(kept[i]).transpose().array();
    sample.losses.col(i) = (row > thresholds).select(row, kNaN);
  }
  return sample;
}

Taylor joint_log_likelihood(const JointSample& sample, Family family,
                            const std::vector<Margin>& margins, const Vector& point) {
  Terms terms(family, margins, point);
  for (Index i = 0; i < sample.losses.cols(); ++i) {
    checkpoint_at(i, 1024);
    if (!terms.add_margins(sample.losses.col(i).data())) {
      return {};
    }
    terms.add_pairs([&](Index a, Index b) { return terms.seen(a) || terms.seen(b) ? 1 : 0; });
  }
  terms.censor_all();
  terms.add_pairs([&](Index a, Index b) { return sample.neither(a, b); });
  return terms.total();
}

Matrix joint_score_products(const JointSample& sample, Family family,
                            const std::vector<Margin>& margins, const Vector& point) {
  Terms terms(family, margins, point);
  Matrix products = Matrix::Zero(point.size(), point.size());
  const auto add_observation = [&](double times) {
    terms.add_pairs([](Index, Index) { return 1; });
    const Vector score = terms.take_gradient();
    products += times * score.lazyProduct(score.transpose());
  };
  for (Index i = 0; i < sample.losses.cols(); ++i) {
    checkpoint_at(i, 1024);
    terms.add_margins(sample.losses.col(i).data());
    add_observation(1);
  }
  terms.censor_all();
  add_observation(sample.observations - sample.losses.cols());
  return products;
}

}  // namespace tailrisk

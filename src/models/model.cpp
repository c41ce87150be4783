#include "models/model.h"

#include <cmath>

#include "numeric/elementary.h"
#include "numeric/newton.h"

namespace tailrisk {
namespace {

// The integral of the survival function over a layer, by five-point Gauss-Legendre panels that
// widen geometrically, as a heavy tail flattens.
Jet integrate_survival(const Model& model, const Parameters& theta, double from, double width) {
  constexpr std::array<double, 5> kNode{-0.9061798459386640, -0.5384693101056831, 0,
                                        0.5384693101056831, 0.9061798459386640};
  constexpr std::array<double, 5> kWeight{0.2369268850561891, 0.4786286704993665, 128.0 / 225,
                                          0.4786286704993665, 0.2369268850561891};
  // Panels are even in asinh(loss), and so narrowest in the body of the standardised law.
  const double start = std::asinh(from);
  const double span = std::asinh(from + width) - start;
  const int panels = 1 + static_cast<int>(10 * span);
  const double half = 0.5 * span / panels;
  Jet sum = 0;
  for (int panel = 0; panel < panels; ++panel) {
    for (std::size_t j = 0; j < kNode.size(); ++j) {
      const double v = start + half * (2 * panel + 1 + kNode[j]);
      sum += (half * kWeight[j] * std::cosh(v)) * exp(model.log_survival(theta, std::sinh(v)));
    }
  }
  return sum;
}

}  // namespace

const char* status_name(FitStatus status) {
  constexpr std::array<const char*, 7> kNames{"regular", "irregular", "boundary",  "infeasible",
                                              "too_few", "all_equal", "no_maximum"};
  return kNames[static_cast<std::size_t>(status)];
}

Jet Model::shortfall(const Parameters& theta, double p) const {
  const Jet loss = quantile(theta, p);
  return loss + mean_excess(theta, loss);
}

Jet Model::log_layer(const Parameters& theta, double attachment, double limit) const {
  const auto log_stop_loss = [&](double loss) -> Jet {
    const bool reachable = std::isfinite(loss) && headroom(theta, loss).value > 0;
    return reachable ? log_survival(theta, loss) + log(mean_excess(theta, loss)) : -kInf;
  };
  if (std::isfinite(limit) && shape(theta).value > 0.9) {
    return log(integrate_survival(*this, theta, attachment, limit));
  }
  Jet whole = log_stop_loss(attachment);
  const Jet above = log_stop_loss(attachment + limit);
  return above.value == -kInf ? whole : whole + log1m_exp(above - whole);
}

Matrix Model::covariance() const {
  return inverse_information(log_likelihood(fitted()).taylor(estimate.size()).hessian);
}

Array Model::coefficients(Index count) const {
  const Parameters theta = fitted();
  Array result(count);
  for (Index i = 0; i < count; ++i) {
    const Coefficient at = coefficient(theta, i);
    result[i] = at.units.to_user(at.value.value);
  }
  return result;
}

Matrix Model::coefficient_covariance(Index count) const {
  const Parameters theta = fitted();
  Matrix jacobian(count, estimate.size());
  for (Index i = 0; i < count; ++i) {
    const Coefficient at = coefficient(theta, i);
    jacobian.row(i) = at.units.unit * at.value.gradient.head(estimate.size());
  }
  const Matrix half = jacobian.lazyProduct(covariance());
  const Matrix product = half.lazyProduct(jacobian.transpose());
  return product.selfadjointView<Eigen::Lower>();
}

}  // namespace tailrisk

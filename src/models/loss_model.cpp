#include "models/loss_model.h"

#include <cmath>

#include "numeric/elementary.h"
#include "numeric/gauss.h"
#include "numeric/newton.h"

namespace tailrisk {
namespace {

// The integral of the survival function over a layer, by five-point Gauss-Legendre panels that
// widen geometrically, as a heavy tail flattens.
Jet integrate_survival(const LossModel& model, const Parameters& theta, double from, double width) {
  // Panels are even in asinh(loss), and so narrowest in the body of the standardised law.
  const double start = std::asinh(from);
  const double span = std::asinh(from + width) - start;
  const int panels = 1 + static_cast<int>(10 * span);
  const auto integrand = [&](double v) {
    return std::cosh(v) * exp(model.log_survival(theta, std::sinh(v)));
  };
  Jet sum = 0;
  for (int panel = 0; panel < panels; ++panel) {
    sum +=
        gauss_panel(integrand, start + span * panel / panels, start + span * (panel + 1) / panels);
  }
  return sum;
}

}  // namespace

Jet LossModel::shortfall(const Parameters& theta, double p) const {
  const Jet loss = quantile(theta, p);
  return loss + mean_excess(theta, loss);
}

Jet LossModel::log_layer(const Parameters& theta, double attachment, double limit) const {
  const auto log_stop_loss = [&](double loss) -> Jet {
    const bool reachable = std::isfinite(loss) && support_slack(theta, loss).value > 0;
    return reachable ? log_survival(theta, loss) + log(mean_excess(theta, loss)) : -kInf;
  };
  if (std::isfinite(limit) && shape(theta).value > 0.9) {
    return log(integrate_survival(*this, theta, attachment, limit));
  }
  Jet whole = log_stop_loss(attachment);
  const Jet above = log_stop_loss(attachment + limit);
  return above.value == -kInf ? whole : whole + log1m_exp(above - whole);
}

Case LossModel::law_of(Index /*row*/) const {
  // A pointer that owns nothing.
  return {{std::shared_ptr<const LossModel>(), this}};
}

BasicCoefficient<Taylor> LossModel::coefficient_at(const Vector& point, Index which) const {
  const Coefficient at = coefficient(Jet::variables(point), which);
  return {at.value.taylor(point.size()), at.units};
}

// Without the Taylor expansions, whose memory would cost a posterior's draws more than the rest.
Array LossModel::coefficients_at(const Vector& point, Index count) const {
  const Parameters theta = Jet::variables(point);
  Array result(count);
  for (Index i = 0; i < count; ++i) {
    const Coefficient at = coefficient(theta, i);
    result[i] = at.units.to_user(at.value.value);
  }
  return result;
}

std::vector<Edge> LossModel::coefficient_edges(Index which) const {
  if (which != 0) {
    return {};
  }
  const auto room = [this](const Vector& point) {
    return shape_slack(Jet::variables(point)).taylor(point.size());
  };
  return {{room, 1}};
}

Likelihood LossModel::likelihood() const {
  const auto objective = [this](const Vector& point) {
    return log_likelihood(Jet::variables(point)).taylor(point.size());
  };
  return {objective, box(), log_likelihood(fitted()).value, modes()};
}

Matrix LossModel::covariance() const {
  return inverse_information(log_likelihood(fitted()).taylor(estimate.size()).hessian);
}

Canonical LossModel::canonical_at(const Vector& point) const {
  const Parameters phi = canonical(Jet::variables(point));
  Canonical result{Vector(point.size()), Matrix(point.size(), point.size())};
  for (Index i = 0; i < point.size(); ++i) {
    result.value[i] = phi[i].value;
    for (Index j = 0; j < point.size(); ++j) {
      result.jacobian(i, j) = phi[i].gradient[j];
    }
  }
  return result;
}

}  // namespace tailrisk

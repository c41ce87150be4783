#include "models/joint/copula.h"

#include <map>

namespace tailrisk {
namespace {

// Under this, Galambos' and Husler and Reiss' chi is less than 1e-300.
constexpr double kLeastDependence = 1e-3;

// With a = 1 / dependence, the dth derivative of exp(-t^a) is (-t)^-d exp(-t^a) times a polynomial
// in t^a. Differentiating once more gives a recursion of positive terms.
Array gumbel_polynomial(Index dimension, double dependence) {
  const double a = 1 / dependence;
  Array logs = Array::Constant(dimension + 1, -kInf);
  logs[0] = 0;
  for (Index order = 0; order < dimension; ++order) {
    for (Index k = order + 1; k > 0; --k) {
      const double raised = std::log(a) + logs[k - 1];
      const double kept = k > order ? -kInf : std::log(order - a * k) + logs[k];
      logs[k] = kept == -kInf ? raised : log_sum(raised, kept);
    }
    logs[0] = -kInf;
  }
  return logs;
}

// std::exp gives 0 at minus infinity, which Eigen's vectorised one need not.
double log_total(const Array& logs) {
  const double top = logs.maxCoeff();
  return top + std::log(logs.unaryExpr([top](double x) { return std::exp(x - top); }).sum());
}

Array log_intensities(const ArrayView& u) {
  return u.unaryExpr([](double p) { return std::log(-std::log(p)); });
}

// Marshall and Olkin's mixture over a positive stable variable, drawn by Kanter's formula.
void draw_gumbel(double dependence, Random& random, Array& s) {
  const double a = 1 / dependence;
  const double angle = kPi * random.uniform();
  const double ratio = std::sin((1 - a) * angle) / random.exponential();
  const double shock = a == 1 ? 0
                              : a * std::log(std::sin(a * angle)) + (1 - a) * std::log(ratio) -
                                    std::log(std::sin(angle));
  for (Index j = 0; j < s.size(); ++j) {
    s[j] = a * std::log(random.exponential()) - shock;
  }
}

// A draw from the law whose distribution function is the slope of l.
double draw_log_ratio(const Copula<double>& copula, Random& random) {
  const double inverse = 1 / copula.dependence();
  if (copula.family() == Family::kHuslerReiss) {
    return 2 * inverse * (random.normal() - inverse);
  }
  return inverse * std::log(std::expm1(random.exponential() / (1 + inverse)));
}

// The extremal functions of Dombry, Engelke and Oesting (2016): the shock that sets the first
// margin, then the strongest one on the second margin that leaves the first as it is.
void draw_pair(const Copula<double>& copula, Random& random, Array& s) {
  s[0] = std::log(random.exponential());
  s[1] = s[0] - draw_log_ratio(copula, random);
  double arrival = random.exponential();
  while (std::log(arrival) < s[1]) {
    if (std::log(arrival) - draw_log_ratio(copula, random) > s[0]) {
      s[1] = std::log(arrival);
      return;
    }
    arrival += random.exponential();
  }
}

}  // namespace

Family family_named(const std::string& name) {
  static const std::map<std::string, Family> kFamilies{{"gumbel", Family::kGumbel},
                                                       {"galambos", Family::kGalambos},
                                                       {"husler_reiss", Family::kHuslerReiss}};
  return kFamilies.at(name);
}

Copula<double> make_copula(Family family, double dependence) {
  return dependence < kLeastDependence ? Copula<double>(Family::kGumbel, 1)
                                       : Copula<double>(family, dependence);
}

Derivatives dependence_at(Family family, double strength) {
  using Line = BasicJet<1>;
  const Line w = Line::variable(strength, 0);
  Line inverse;
  if (family == Family::kGumbel) {
    inverse = 1.0 + log1p(0.5 * expm1(-w)) / std::log(2.0);
  } else if (family == Family::kGalambos) {
    inverse = -log1m_exp<Line>(-w) / std::log(2.0);
  } else {
    const Line p = -0.5 * expm1(-w);
    const double z = normal_upper_quantile(p.value);
    const double density = std::exp(normal_log_density(z));
    inverse = p.chain({z, -1 / density, z / (density * density)});
  }
  const Line dependence = 1.0 / inverse;
  return {dependence.value, dependence.gradient[0], dependence.hessian(0, 0)};
}

CopulaLaw::CopulaLaw(const Copula<double>& copula, Index dimension) : copula_(copula) {
  if (dimension > 2) {
    polynomial_ = gumbel_polynomial(dimension, copula.dependence());
  }
}

double CopulaLaw::log_exponent(const ArrayView& s) const {
  return log_total(copula_.dependence() * s) / copula_.dependence();
}

double CopulaLaw::probability(const ArrayView& u) const {
  if (u.minCoeff() == 0 || (u < 1).count() < 2) {
    return u.minCoeff();
  }
  const Array s = log_intensities(u);
  return std::exp(s.size() == 2 ? copula_.log_censored(s[0], s[1], false, false)
                                : -std::exp(log_exponent(s)));
}

double CopulaLaw::log_density(const ArrayView& u) const {
  const double dependence = copula_.dependence();
  if (copula_.family() == Family::kGumbel && dependence == 1) {
    return 0;
  }
  if (u.minCoeff() == 0 || u.maxCoeff() == 1) {
    return -kInf;
  }
  const Array s = log_intensities(u);
  const double jacobian = s.exp().sum();
  if (s.size() == 2) {
    return jacobian + copula_.log_censored(s[0], s[1], true, true);
  }
  const Index d = s.size();
  const double log_l = log_exponent(s);
  return jacobian - std::exp(log_l) + d * std::log(dependence) +
         (dependence * (s - log_l) - s).sum() +
         log_total(polynomial_ + log_l * Array::LinSpaced(d + 1, 0, d));
}

double pickands(const Copula<double>& copula, double t) {
  return t == 0 || t == 1 ? 1 : -copula.log_censored(std::log1p(-t), std::log(t), false, false);
}

void draw_copula(const Copula<double>& copula, Random& random, Array& s) {
  if (copula.family() == Family::kGumbel) {
    draw_gumbel(copula.dependence(), random, s);
  } else {
    draw_pair(copula, random, s);
  }
}

}  // namespace tailrisk

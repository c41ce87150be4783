#include "models/covariates/submodel.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/order.h"

namespace tailrisk {
namespace {

// A robust scale of the residuals of the uncensored losses.
double residual_scale(const Array& residual, const std::vector<Term>& terms) {
  Array size(residual.size());
  Index count = 0;
  for (const Term& term : terms) {
    if (term.hit > 0) {
      size[count++] = std::abs(residual[term.row]);
    }
  }
  size.conservativeResize(count);
  return count == 0 ? 0 : std::max(sample_quantile(size, 0.5), 1e-3 * sample_quantile(size, 0.95));
}

// Huber's regression, by repeated least squares on clipped residuals. Returns the fitted values.
Array huber_fit(const Predictor& predictor, const Array& values, const std::vector<Term>& terms) {
  Array fitted = predictor.values(predictor.nearest(Array::Zero(values.size())));
  for (int round = 0; round < 8; ++round) {
    const Array residual = values - fitted;
    const double clip = 2.5 * residual_scale(residual, terms);
    fitted = predictor.values(predictor.nearest(fitted + residual.min(clip).max(-clip)));
  }
  return fitted;
}

// Adds factor * a b' to the block of a matrix that starts at `corner`.
void add_outer(double factor, const double* a, Index rows, const double* b, Index columns,
               double* corner, Index stride) {
  for (Index j = 0; j < columns; ++j) {
    const double weight = factor * b[j];
    for (Index i = 0; i < rows; ++i) {
      corner[j * stride + i] += weight * a[i];
    }
  }
}

}  // namespace

Submodel::Submodel(Kernel kernel, std::vector<Predictor> predictors, std::vector<Term> terms)
    : kernel_(kernel), terms_(std::move(terms)) {
  for (const Predictor& predictor : predictors) {
    first_.push_back(first_.back() + predictor.size());
  }
  if (!is_count(kernel)) {
    standardise(predictors);
  }
  predictors_ = std::make_shared<std::vector<Predictor>>(std::move(predictors));
  const auto is_censored = [](const Term& term) { return term.hit == 0 && term.weight == 0; };
  if (!is_count(kernel) && std::any_of(terms_.begin(), terms_.end(), is_censored)) {
    limits_ = std::make_shared<PolicyLimits>(losses());
  }
}

Records Submodel::losses() const {
  const Index count = std::count_if(terms_.begin(), terms_.end(),
                                    [](const Term& term) { return term.weight == 0; });
  Records records{Array(count), Flags(count), Array(count)};
  Index next = 0;
  for (const Term& term : terms_) {
    if (term.weight == 0) {
      records.value[next] = term.value;
      records.censored[next] = term.hit == 0;
      records.entry[next++] = term.entry;
    }
  }
  return records;
}

void Submodel::standardise(std::vector<Predictor>& predictors) {
  const Array value = values();
  if (has_location(kernel_)) {
    Predictor& location = predictors[1];
    units_.origin = sample_quantile(value, 0.5);
    location.standardise(units_);
    const Array centred = value - units_.origin;
    const Array fitted = huber_fit(location, centred, terms_);
    units_.unit = residual_scale(centred - fitted, terms_);
    if (!(units_.unit > 0)) {
      return;
    }
    location.standardise(units_);
    trend_ = location.nearest(fitted / units_.unit);
  } else {
    units_.unit = sample_quantile(predictors.size() > 2 ? losses().value : value, 0.5);
  }
  predictors[scale_predictor()].standardise({std::log(units_.unit), 1});
  for (Term& term : terms_) {
    term.value = units_.to_standard(term.value);
    term.entry = units_.to_standard(term.entry);
  }
}

double Submodel::hits() const {
  double sum = 0;
  for (const Term& term : terms_) {
    sum += counts_excesses(kernel_, term) ? 0 : term.hit;
  }
  return sum;
}

double Submodel::largest_shape() const {
  // Each coefficient of the location can put one more loss at the lower end point.
  return kernel_ == Kernel::kMaxima
             ? largest_gev_shape(hits() /
                                 static_cast<double>(std::max<Index>(predictors()[1].size(), 1)))
             : kInf;
}

Array Submodel::values() const {
  Array value(terms_.size());
  std::transform(terms_.begin(), terms_.end(), value.data(),
                 [](const Term& term) { return term.value; });
  return value;
}

Natural<double> Submodel::natural(const Vector& point, Index row) const {
  Natural<double> theta{};
  for (std::size_t a = 0; a < predictors().size(); ++a) {
    theta[a] = predictors()[a].at(point.data() + first_[a], row);
  }
  return theta;
}

Parameters Submodel::variables(const Vector& point, Index row) const {
  const Natural<double> theta = natural(point, row);
  return {Jet::variable(theta[0], 0), Jet::variable(theta[1], 1), Jet::variable(theta[2], 2)};
}

double Submodel::log_likelihood_value(const Vector& point) const {
  long double sum = 0;
  for (const Term& term : terms_) {
    const double value = term_log_likelihood(kernel_, natural(point, term.row), term);
    if (!std::isfinite(value)) {
      return -kInf;
    }
    sum += value;
  }
  return static_cast<double>(sum);
}

Taylor Submodel::log_likelihood(const Vector& point) const {
  const std::vector<Predictor>& all = predictors();
  Taylor sum{0, Vector::Zero(size()), Matrix::Zero(size(), size())};
  long double total = 0;
  const double one = 1;
  for (const Term& term : terms_) {
    const Jet at = term_log_likelihood(kernel_, variables(point, term.row), term);
    if (!std::isfinite(at.value)) {
      return {};
    }
    total += at.value;
    for (std::size_t a = 0; a < all.size(); ++a) {
      const double* x = all[a].row(term.row);
      add_outer(at.gradient[a], x, all[a].size(), &one, 1, sum.gradient.data() + first_[a], 0);
      for (std::size_t b = 0; b <= a; ++b) {
        add_outer(at.hessian(a, b), x, all[a].size(), all[b].row(term.row), all[b].size(),
                  sum.hessian.data() + first_[b] * size() + first_[a], size());
      }
    }
  }
  for (Index j = 0; j < size(); ++j) {
    for (Index i = 0; i < j; ++i) {
      sum.hessian(i, j) = sum.hessian(j, i);
    }
  }
  sum.value = static_cast<double>(total);
  return sum;
}

Taylor Submodel::over_shapes(const Vector& point,
                             const std::function<Derivatives(double)>& f) const {
  const Predictor& shape = predictors().front();
  const Index rows = shape.constant() ? 1 : shape.rows();
  const double share = 1.0 / rows;
  Taylor mean{0, Vector::Zero(point.size()), Matrix::Zero(point.size(), point.size())};
  for (Index i = 0; i < rows; ++i) {
    const Derivatives at = f(shape.at(point.data(), i));
    mean.value += share * at.value;
    add_outer(at.first, shape.row(i), shape.size(), &share, 1, mean.gradient.data(), 0);
    add_outer(share * at.second, shape.row(i), shape.size(), shape.row(i), shape.size(),
              mean.hessian.data(), point.size());
  }
  return mean;
}

Taylor Submodel::shape_barrier(const Vector& point, double lower, double upper) const {
  return over_shapes(point, [=](double shape) -> Derivatives {
    if (!(shape > lower && shape < upper)) {
      return {-kInf, 0, 0};
    }
    const double up = 1 / (shape - lower);
    const double down = 1 / (upper - shape);
    return {-std::log(down > 0 ? up * down : up), up - down, -up * up - down * down};
  });
}

Submodel Submodel::redrawn(const Vector& point, Random& random) const {
  Submodel drawn = *this;
  drawn.terms_.clear();
  // The mean number of larger losses at the last value of the block.
  double intensity = 0;
  for (Term term : terms_) {
    const Natural<double> theta = natural(point, term.row);
    const auto above = [&](double entry) {
      return natural_loss(kernel_, theta,
                          natural_cumulative_hazard(kernel_, theta, entry) + random.exponential());
    };
    // A new loss above `entry`, under the limit of a policy whose loss was this large.
    const auto draw_loss = [&](double entry, bool censored) -> Term {
      const double loss = above(entry);
      const double limit = limits_ ? limits_->draw(term.value, censored, random) : kInf;
      return {term.row, std::min(loss, limit), loss > limit ? 0.0 : 1.0, 0, entry};
    };
    if (is_count(kernel_)) {
      const bool poisson = kernel_ == Kernel::kPoisson;
      term.hit =
          draw_count(term.weight, std::exp(log_rate_of(theta[0], poisson).value), poisson, random);
    } else if (counts_excesses(kernel_, term)) {
      term.hit = random.poisson(
          term.weight * std::exp(theta[2] - natural_cumulative_hazard(kernel_, theta, term.value)));
    } else if (kernel_ == Kernel::kExcess) {
      term = draw_loss(term.entry, term.hit == 0);
    } else if (kernel_ == Kernel::kMaxima) {
      intensity += random.exponential();
      term.value = natural_loss(kernel_, theta, -std::log(intensity));
      intensity = term.weight > 0 ? 0 : intensity;
    } else if (term.weight == 0) {
      continue;
    } else {
      const double mean =
          term.weight * std::exp(-natural_cumulative_hazard(kernel_, theta, term.value));
      for (Index count = random.poisson(mean); count > 0; --count) {
        drawn.terms_.push_back(draw_loss(term.value, false));
      }
    }
    drawn.terms_.push_back(term);
  }
  return drawn;
}

Records Submodel::residuals(const Vector& point) const {
  Records result{Array(terms_.size()), Flags(terms_.size())};
  Index count = 0;
  bool opens_block = true;
  for (const Term& term : terms_) {
    const bool counts = kernel_ == Kernel::kMaxima ? opens_block : term.weight == 0;
    opens_block = term.weight > 0;
    if (counts) {
      const Natural<double> theta = natural(point, term.row);
      const double cumulative_hazard = natural_cumulative_hazard(kernel_, theta, term.value);
      result.censored[count] = term.hit == 0;
      result.value[count++] =
          kernel_ == Kernel::kMaxima
              ? -gev_log_survival(cumulative_hazard)
              : cumulative_hazard - natural_cumulative_hazard(kernel_, theta, term.entry);
    }
  }
  result.value.conservativeResize(count);
  result.censored.conservativeResize(count);
  return result;
}

Vector Submodel::coefficient_gradient(const Jet& at, Index row) const {
  Vector gradient(size());
  for (std::size_t a = 0; a < predictors().size(); ++a) {
    for (Index j = 0; j < predictors()[a].size(); ++j) {
      gradient[first_[a] + j] = at.gradient[a] * predictors()[a].row(row)[j];
    }
  }
  return gradient;
}

Canonical Submodel::canonical(const Vector& best, const Vector& point) const {
  if (is_count(kernel_)) {
    return {point, Matrix::Identity(size(), size())};
  }
  Canonical phi{Vector::Zero(size()), Matrix::Zero(size(), size())};
  const auto add = [&](const Jet& datum, const Jet& slope, Index row) {
    const Vector move = coefficient_gradient(datum, row);
    phi.value += slope.value * move;
    add_outer(1, move.data(), size(), coefficient_gradient(slope, row).data(), size(),
              phi.jacobian.data(), size());
  };
  for (const Term& term : terms_) {
    if (counts_excesses(kernel_, term)) {
      // A count moves with its mean, and the log of that mean is its canonical parameter.
      const auto log_mean = [&](const Vector& at) {
        const Parameters theta = variables(at, term.row);
        return theta[2] - natural_cumulative_hazard(kernel_, theta, term.value);
      };
      if (std::isfinite(log_mean(best).value + log_mean(point).value)) {
        add(term.weight * exp(log_mean(best)), log_mean(point), term.row);
      }
      continue;
    }
    // The sample-space direction: a loss moves with the parameters so that its cumulative hazard,
    // counted from its entry, stays the same.
    const Parameters fitted = variables(best, term.row);
    const Jet start =
        kernel_ == Kernel::kExcess ? natural_cumulative_hazard(kernel_, fitted, term.entry) : 0;
    const Jet cumulative_hazard =
        start + (natural_cumulative_hazard(kernel_, fitted, term.value).value - start.value);
    add(natural_loss(kernel_, fitted, cumulative_hazard),
        term_slope(kernel_, variables(point, term.row), term), term.row);
  }
  return phi;
}

}  // namespace tailrisk

#include "models/covariates/submodel.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "models/tail/gpd_truncation.h"
#include "numeric/linear.h"
#include "numeric/newton.h"
#include "numeric/order.h"

namespace tailrisk {
namespace {

// This close to the estimate, its quadratic is the log-likelihood to the last digit. A search for
// the limit of another submodel's coefficient stays that close.
constexpr double kBesideEstimate = 1e-9;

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

Taylor zero_taylor(Index size) { return {0, Vector::Zero(size), Matrix::Zero(size, size)}; }

}  // namespace

Submodel::Submodel(Kernel kernel, std::vector<Predictor> predictors, std::vector<Term> given)
    : kernel_(kernel) {
  const auto own = std::make_shared<std::vector<Term>>(std::move(given));
  terms_ = own;
  for (const Predictor& predictor : predictors) {
    first_.push_back(first_.back() + predictor.size());
    first_expanded_.push_back(first_expanded_.back() + predictor.expansion().rows());
  }
  expansion_ = Matrix::Zero(first_expanded_.back(), size());
  for (std::size_t a = 0; a < predictors.size(); ++a) {
    const Matrix& block = predictors[a].expansion();
    expansion_.block(first_expanded_[a], first_[a], block.rows(), block.cols()) = block;
  }
  contraction_ = expansion_.transpose();
  if (!is_count(kernel)) {
    standardise(predictors, *own);
  }
  predictors_ = std::make_shared<std::vector<Predictor>>(std::move(predictors));
  const auto is_censored = [](const Term& term) { return term.hit == 0 && term.weight == 0; };
  if (!is_count(kernel) && std::any_of(terms().begin(), terms().end(), is_censored)) {
    limits_ = std::make_shared<PolicyLimits>(losses());
  }
}

Records Submodel::losses() const {
  const Index count = std::count_if(terms().begin(), terms().end(),
                                    [](const Term& term) { return term.weight == 0; });
  Records records{Array(count), Flags(count), Array(count)};
  Index next = 0;
  for (const Term& term : terms()) {
    if (term.weight == 0) {
      records.value[next] = term.value;
      records.censored[next] = term.hit == 0;
      records.entry[next++] = term.entry;
    }
  }
  return records;
}

void Submodel::standardise(std::vector<Predictor>& predictors, std::vector<Term>& own) {
  const Array value = values();
  if (has_location(kernel_)) {
    Predictor& location = predictors[1];
    units_.origin = sample_quantile(value, 0.5);
    location.standardise(units_);
    const Array centred = value - units_.origin;
    const Array fitted = huber_fit(location, centred, terms());
    units_.unit = residual_scale(centred - fitted, terms());
    if (!(units_.unit > 0)) {
      return;
    }
    location.standardise(units_);
    trend_ = location.nearest(fitted / units_.unit);
  } else {
    units_.unit = sample_quantile(predictors.size() > 2 ? losses().value : value, 0.5);
  }
  predictors[scale_predictor()].standardise({std::log(units_.unit), 1});
  for (Term& term : own) {
    term.value = units_.to_standard(term.value);
    term.entry = units_.to_standard(term.entry);
    term.top = units_.to_standard(term.top);
  }
  const auto lower_top = [](const Term& a, const Term& b) { return a.top < b.top; };
  top_ = std::max_element(own.begin(), own.end(), lower_top)->top;
}

double Submodel::hits() const {
  double sum = 0;
  for (const Term& term : terms()) {
    sum += counts_excesses(kernel_, term) ? 0 : term.hit;
  }
  return sum;
}

double Submodel::largest_shape() const {
  if (top_ < kInf) {
    return kLargestTruncatedShape;
  }
  // Each coefficient of the location can put one more loss at the lower end point.
  return kernel_ == Kernel::kMaxima
             ? largest_gev_shape(hits() /
                                 static_cast<double>(std::max<Index>(predictors()[1].size(), 1)))
             : kInf;
}

Array Submodel::values() const {
  Array value(terms().size());
  std::transform(terms().begin(), terms().end(), value.data(),
                 [](const Term& term) { return term.value; });
  return value;
}

Expanded Submodel::expand(const Vector& point) const {
  return {sparse_product(expansion_, point.head(size()))};
}

Taylor Submodel::contracted(Taylor expanded) const {
  if (!std::isfinite(expanded.value)) {
    return {};
  }
  mirror_upper(expanded.hessian);
  Matrix hessian = sparse_product(sparse_product(contraction_, expanded.hessian), expansion_);
  mirror_upper(hessian);
  return {expanded.value, product(contraction_, expanded.gradient), std::move(hessian)};
}

Natural<double> Submodel::natural(const Expanded& point, Index row) const {
  Natural<double> theta{};
  for (std::size_t a = 0; a < predictors().size(); ++a) {
    theta[a] = predictors()[a].at(point.coefficients.data() + first_expanded_[a], row);
  }
  return theta;
}

template <int N>
Natural<BasicJet<N>> Submodel::variables(const Expanded& point, Index row) const {
  const Natural<double> theta = natural(point, row);
  const auto variable = [&](int a) { return a < N ? BasicJet<N>::variable(theta[a], a) : 0; };
  return {variable(0), variable(1), variable(2)};
}

double Submodel::log_likelihood_value(const Vector& point) const {
  const Expanded expanded = expand(point);
  long double sum = 0;
  for (const Term& term : terms()) {
    const double value = term_log_likelihood(kernel_, natural(expanded, term.row), term);
    if (!std::isfinite(value)) {
      return -kInf;
    }
    sum += value;
  }
  return static_cast<double>(sum);
}

// Inlined, the jets stay in registers.
template <int N>
[[gnu::flatten]] Taylor Submodel::sum_terms(const Expanded& point) const {
  const std::vector<Predictor>& all = predictors();
  const Index stride = expansion_.rows();
  Taylor sum = zero_taylor(stride);
  long double total = 0;
  for (const Term& term : terms()) {
    const BasicJet<N> at = term_log_likelihood(kernel_, variables<N>(point, term.row), term);
    if (!std::isfinite(at.value)) {
      return {};
    }
    total += at.value;
    for (int b = 0; b < N; ++b) {
      const SparseRow x = all[b].row(term.row);
      x.add_to(at.gradient[b], sum.gradient.data() + first_expanded_[b]);
      x.add_square(at.hessian(b, b), corner(sum.hessian, b, b), stride);
      for (int a = 0; a < b; ++a) {
        all[a].row(term.row).add_outer(at.hessian(a, b), x, corner(sum.hessian, a, b), stride);
      }
    }
  }
  sum.value = static_cast<double>(total);
  return sum;
}

void Submodel::set_estimate(const Vector& point) {
  if (estimate_->point.size() == 0) {
    estimate_->point = point;
  }
}

bool Submodel::is_estimate(const Vector& point) const {
  return estimate_->point.size() > 0 &&
         ((point - estimate_->point).array().abs() < kBesideEstimate).all();
}

Taylor Submodel::log_likelihood(const Vector& point) const {
  if (!is_estimate(point)) {
    return sum_all_terms(point);
  }
  std::call_once(estimate_->summed,
                 [this] { estimate_->log_likelihood = sum_all_terms(estimate_->point); });
  Taylor at = estimate_->log_likelihood;
  if (std::isfinite(at.value)) {
    const Vector step = point - estimate_->point;
    const Vector bend = product(at.hessian, step);
    at.value += step.dot(at.gradient + 0.5 * bend);
    at.gradient += bend;
  }
  return at;
}

Matrix Submodel::covariance(const Vector& point) const {
  const auto inverse = [&] { return inverse_information(log_likelihood(point).hessian); };
  if (!is_estimate(point)) {
    return inverse();
  }
  std::call_once(estimate_->inverted, [&] { estimate_->covariance = inverse(); });
  return estimate_->covariance;
}

Taylor Submodel::sum_all_terms(const Vector& point) const {
  const Expanded expanded = expand(point);
  switch (predictors().size()) {
    case 1:
      return contracted(sum_terms<1>(expanded));
    case 2:
      return contracted(sum_terms<2>(expanded));
    default:
      return contracted(sum_terms<3>(expanded));
  }
}

Taylor Submodel::over_terms(std::size_t predictor, const Vector& point,
                            const std::function<Derivatives(double)>& f) const {
  const Predictor& own = predictors()[predictor];
  const Index rows = own.constant() ? 1 : own.rows();
  const Index start = first_[predictor];
  const Vector expanded = product(own.expansion(), point.segment(start, own.size()));
  Taylor sum = zero_taylor(expanded.size());
  double total = 0;
  for (Index i = 0; i < rows; ++i) {
    const double weight = kernel_ == Kernel::kBinomial ? terms()[i].weight : 1;
    const Derivatives at = f(own.at(expanded.data(), i));
    total += weight;
    sum.value += weight * at.value;
    own.row(i).add_to(weight * at.first, sum.gradient.data());
    own.row(i).add_square(weight * at.second, sum.hessian.data(), expanded.size());
  }
  mirror_upper(sum.hessian);
  const Matrix back = own.expansion().transpose();
  Taylor mean = zero_taylor(point.size());
  mean.value = sum.value / total;
  mean.gradient.segment(start, own.size()) = product(back, sum.gradient) / total;
  mean.hessian.block(start, start, own.size(), own.size()) =
      sparse_product(sparse_product(back, sum.hessian), own.expansion()) / total;
  return mean;
}

Taylor Submodel::shape_barrier(const Vector& point, double lower, double upper) const {
  return over_terms(0, point, [=](double shape) -> Derivatives {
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
  const auto fresh = std::make_shared<std::vector<Term>>();
  drawn.terms_ = fresh;
  drawn.estimate_ = std::make_shared<AtEstimate>();
  const Expanded expanded = expand(point);
  // The mean number of larger losses at the last value of the block.
  double intensity = 0;
  for (Term term : terms()) {
    const Natural<double> theta = natural(expanded, term.row);
    const auto above = [&](double entry) {
      const double start = natural_cumulative_hazard(kernel_, theta, entry, term.top);
      return natural_loss(kernel_, theta, start + random.exponential(), term.top);
    };
    // A new loss above `entry`, under the limit of a policy whose loss was this large.
    const auto draw_loss = [&](double entry, bool censored) -> Term {
      const double loss = above(entry);
      const double limit = limits_ ? limits_->draw(term.value, censored, random) : kInf;
      return {term.row, std::min(loss, limit), loss > limit ? 0.0 : 1.0, 0, entry, term.top};
    };
    if (is_count(kernel_)) {
      const bool poisson = kernel_ == Kernel::kPoisson;
      term.hit =
          draw_count(term.weight, std::exp(log_rate_of(theta[0], poisson).value), poisson, random);
    } else if (counts_excesses(kernel_, term)) {
      term.hit = random.poisson(
          term.weight *
          std::exp(theta[2] - natural_cumulative_hazard(kernel_, theta, term.value, term.top)));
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
        fresh->push_back(draw_loss(term.value, false));
      }
    }
    fresh->push_back(term);
  }
  return drawn;
}

Records Submodel::residuals(const Vector& point) const {
  Records result{Array(terms().size()), Flags(terms().size())};
  Index count = 0;
  bool opens_block = true;
  const Expanded expanded = expand(point);
  for (const Term& term : terms()) {
    const bool counts = kernel_ == Kernel::kMaxima ? opens_block : term.weight == 0;
    opens_block = term.weight > 0;
    if (counts) {
      const Natural<double> theta = natural(expanded, term.row);
      const double cumulative_hazard =
          natural_cumulative_hazard(kernel_, theta, term.value, term.top);
      result.censored[count] = term.hit == 0;
      result.value[count++] =
          kernel_ == Kernel::kMaxima
              ? -gev_log_survival(cumulative_hazard)
              : cumulative_hazard - natural_cumulative_hazard(kernel_, theta, term.entry, term.top);
    }
  }
  result.value.conservativeResize(count);
  result.censored.conservativeResize(count);
  return result;
}

Canonical Submodel::canonical(const Vector& estimate, const Vector& other) const {
  if (is_count(kernel_)) {
    return {other, Matrix::Identity(size(), size())};
  }
  const Expanded best = expand(estimate);
  const Expanded point = expand(other);
  const Index stride = expansion_.rows();
  Canonical phi{Vector::Zero(stride), Matrix::Zero(stride, stride)};
  const auto add = [&](const Jet& datum, const Jet& slope, Index row) {
    for (std::size_t a = 0; a < predictors().size(); ++a) {
      const SparseRow x = predictors()[a].row(row);
      x.add_to(slope.value * datum.gradient[a], phi.value.data() + first_expanded_[a]);
      for (std::size_t b = 0; b < predictors().size(); ++b) {
        x.add_outer(datum.gradient[a] * slope.gradient[b], predictors()[b].row(row),
                    corner(phi.jacobian, a, b), stride);
      }
    }
  };
  for (const Term& term : terms()) {
    if (counts_excesses(kernel_, term)) {
      // A count moves with its mean, and the log of that mean is its canonical parameter.
      const auto log_mean = [&](const Expanded& at) {
        const Parameters theta = variables(at, term.row);
        return theta[2] - natural_cumulative_hazard(kernel_, theta, term.value, term.top);
      };
      if (std::isfinite(log_mean(best).value + log_mean(point).value)) {
        add(term.weight * exp(log_mean(best)), log_mean(point), term.row);
      }
      continue;
    }
    // The sample-space direction: a loss moves with the parameters so that its cumulative hazard,
    // counted from its entry, stays the same.
    const Parameters fitted = variables(best, term.row);
    const Jet start = kernel_ == Kernel::kExcess
                          ? natural_cumulative_hazard(kernel_, fitted, term.entry, term.top)
                          : 0;
    const Jet cumulative_hazard =
        start +
        (natural_cumulative_hazard(kernel_, fitted, term.value, term.top).value - start.value);
    add(natural_loss(kernel_, fitted, cumulative_hazard, term.top),
        term_slope(kernel_, variables(point, term.row), term), term.row);
  }
  return {product(contraction_, phi.value),
          sparse_product(sparse_product(contraction_, phi.jacobian), expansion_)};
}

}  // namespace tailrisk

#include "models/covariates/regression.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "models/covariates/submodel_estimate.h"
#include "models/maxima/maximum_law.h"
#include "models/tail/gpd.h"
#include "models/tail/process_law.h"
#include "numeric/linear.h"

namespace tailrisk {

RegressionModel::RegressionModel(std::vector<Submodel> submodels, std::vector<Display> displays,
                                 Cases cases)
    : submodels_(std::move(submodels)),
      displays_(std::move(displays)),
      cases_(std::make_shared<Cases>(std::move(cases))) {
  for (const Submodel& submodel : submodels_) {
    first_.push_back(first_.back() + submodel.size());
  }
  estimate = Vector::Zero(first_.back());
}

std::vector<RegressionModel::Placed> RegressionModel::placed() const {
  std::vector<Placed> all;
  for (std::size_t p = 0; p < submodels_.size(); ++p) {
    for (std::size_t a = 0; a < submodels_[p].predictors().size(); ++a) {
      all.push_back({&submodels_[p].predictors()[a], first_[p] + submodels_[p].first(a)});
    }
  }
  return all;
}

void RegressionModel::set_estimate(Vector point) {
  estimate = std::move(point);
  for (std::size_t p = 0; p < submodels_.size(); ++p) {
    submodels_[p].set_estimate(coordinates(estimate, p));
  }
}

Vector RegressionModel::to_working(const Vector& user) const {
  Vector point(user.size());
  for (const auto& [predictor, first] : placed()) {
    point.segment(first, predictor->size()) =
        predictor->to_working(user.segment(first, predictor->size()));
  }
  return point;
}

Vector RegressionModel::to_user(const Vector& point) const {
  Vector user(point.size());
  for (const auto& [predictor, first] : placed()) {
    user.segment(first, predictor->size()) =
        predictor->to_user(point.segment(first, predictor->size()));
  }
  return user;
}

double RegressionModel::largest_shape() const {
  const Submodel& losses = submodels_.front();
  return std::max(losses.largest_shape(), losses.natural(losses.expand(estimate), 0)[0] + 1);
}

Case RegressionModel::law_of(Index row) const {
  const std::vector<Placed> all = placed();
  if (cases_->design.size() != all.size() || row >= cases_->offset.front().size()) {
    throw std::logic_error("a model with covariates needs new data");
  }
  // A law has three parameters. Where excesses have a count of their own and a further submodel
  // follows, that gives the rate.
  Case result{nullptr, Matrix::Zero(3, estimate.size()), Vector(3)};
  for (Index parameter = 0; parameter < 3; ++parameter) {
    const std::size_t a = parameter < 2 ? parameter : all.size() - 1;
    const Affine form =
        all[a].predictor->new_row(cases_->design[a].row(row).transpose(), cases_->offset[a][row]);
    result.map.row(parameter).segment(all[a].first, form.slope.size()) = form.slope.transpose();
    result.offset[parameter] = form.constant;
  }
  const Units& units = submodels_.front().units();
  if (submodels_.front().kernel() == Kernel::kMaxima) {
    result.law = std::make_shared<LocatedMaximum>(units, cases_->draws, largest_shape());
  } else if (submodels_.front().kernel() == Kernel::kProcess) {
    result.law = std::make_shared<ProcessLaw>(units, cases_->draws, cases_->events);
  } else {
    // Only the formulas of this model are used, not its estimate.
    Exceedances exceedances{cases_->threshold[row], 0.5, 1, false,
                            submodels_.back().kernel() != Kernel::kBinomial};
    exceedances.maximum = cases_->maximum;
    result.law = std::make_shared<GpdModel>(exceedances, GpdSample(), GpdEstimate{0, units.unit});
  }
  return result;
}

BasicCoefficient<Taylor> RegressionModel::coefficient_at(const Vector& point, Index which) const {
  const std::vector<Placed> all = placed();
  std::size_t a = 0;
  for (; which >= std::max<Index>(all.at(a).predictor->size(), 1); ++a) {
    which -= std::max<Index>(all[a].predictor->size(), 1);
  }
  const Predictor& predictor = *all[a].predictor;
  Taylor at{0, Vector::Zero(point.size()), Matrix::Zero(point.size(), point.size())};
  if (displays_[a] != Display::kCoefficients) {
    at.value = predictor.at(
        product(predictor.expansion(), point.segment(all[a].first, predictor.size())).data(), 0);
    at.gradient.segment(all[a].first, predictor.size()).setOnes();
    if (displays_[a] == Display::kValue) {
      return {at, predictor.units()};
    }
    at.value = at.gradient[all[a].first] = at.hessian(all[a].first, all[a].first) =
        std::exp(at.value);
    return {at, {0, std::exp(predictor.units().origin)}};
  }
  // The coefficient is rescaled, since the profile search needs a gradient of about 1.
  const Affine form = predictor.coefficient(which);
  const double size = form.slope.cwiseAbs().maxCoeff();
  at.gradient.segment(all[a].first, predictor.size()) = form.slope / size;
  at.value = at.gradient.dot(point) + form.constant / size;
  return {at, {0, predictor.units().unit * size}};
}

std::vector<Edge> RegressionModel::coefficient_edges(Index which) const {
  if (which != 0 || displays_.front() != Display::kValue || std::isinf(largest_shape())) {
    return {};
  }
  const auto room = [this](const Vector& point) {
    return submodels_.front().over_terms(0, point, [this](double shape) {
      return Derivatives{largest_shape() - shape, -1, 0};
    });
  };
  return {{room, 1}};
}

Taylor RegressionModel::log_likelihood(const Vector& point) const {
  if (submodels_.front().size() == point.size()) {
    return submodels_.front().log_likelihood(point);
  }
  Taylor sum{0, Vector(point.size()), Matrix::Zero(point.size(), point.size())};
  for (std::size_t p = 0; p < submodels_.size(); ++p) {
    const Taylor at = submodels_[p].log_likelihood(coordinates(point, p));
    if (!std::isfinite(at.value)) {
      return {};
    }
    const Index size = submodels_[p].size();
    sum.value += at.value;
    sum.gradient.segment(first_[p], size) = at.gradient;
    sum.hessian.block(first_[p], first_[p], size, size) = at.hessian;
  }
  return sum;
}

double RegressionModel::log_posterior(const Vector& point, const ShapePrior& prior) const {
  double sum = 0;
  for (std::size_t p = 0; p < submodels_.size() && std::isfinite(sum); ++p) {
    const Vector own = coordinates(point, p);
    sum += submodel_log_prior(submodels_[p], prior, own).value;
    sum += std::isfinite(sum) ? submodels_[p].log_likelihood_value(own) : 0;
  }
  return sum;
}

Likelihood RegressionModel::likelihood() const {
  std::vector<Vector> modes{estimate};
  modes.insert(modes.end(), other_modes_.begin(), other_modes_.end());
  const double upper = largest_shape() + 0.25;
  Likelihood result{[this](const Vector& point) { return log_likelihood(point); },
                    Box::unbounded(estimate.size()), log_likelihood(estimate).value, modes,
                    [this, upper](const Vector& point) {
                      return submodels_.front().shape_barrier(point, -1, upper);
                    }};
  result.many_terms = submodels_.front().hits() > kManyLosses;
  return result;
}

Matrix RegressionModel::covariance() const {
  const Submodel& losses = submodels_.front();
  const bool regular =
      is_count(losses.kernel()) || std::isfinite(losses.shape_barrier(estimate, -0.5, kInf).value);
  Matrix whole = Matrix::Zero(estimate.size(), estimate.size());
  for (std::size_t p = 0; p < submodels_.size() && regular; ++p) {
    const Matrix own = submodels_[p].covariance(coordinates(estimate, p));
    whole.block(first_[p], first_[p], own.rows(), own.cols()) = own;
  }
  return regular && whole.allFinite() ? whole
                                      : Matrix::Constant(estimate.size(), estimate.size(), kNaN);
}

Canonical RegressionModel::canonical_at(const Vector& point) const {
  // The number of a process's events is random too, which moving each of them does not allow for.
  if (submodels_.front().kernel() == Kernel::kProcess) {
    return {};
  }
  Canonical phi{Vector(point.size()), Matrix::Zero(point.size(), point.size())};
  for (std::size_t p = 0; p < submodels_.size(); ++p) {
    const Canonical own = submodels_[p].canonical(coordinates(estimate, p), coordinates(point, p));
    const Index size = submodels_[p].size();
    phi.value.segment(first_[p], size) = own.value;
    phi.jacobian.block(first_[p], first_[p], size, size) = own.jacobian;
  }
  return phi;
}

std::unique_ptr<Model> RegressionModel::replicate(Random& random) const {
  auto model = std::make_unique<RegressionModel>(*this);
  model->other_modes_.clear();
  for (std::size_t p = 0; p < submodels_.size(); ++p) {
    if (submodels_[p].size() == 0) {
      continue;
    }
    model->submodels_[p] = submodels_[p].redrawn(coordinates(estimate, p), random);
    const Maximum top = maximise_submodel(model->submodels_[p], coordinates(estimate, p));
    if (!top.converged) {
      return nullptr;
    }
    model->estimate.segment(first_[p], top.point.size()) = top.point;
  }
  return model;
}

}  // namespace tailrisk

#include "risk/posterior/posterior_grid.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <utility>

#include "numeric/normal_quantiles.h"
#include "numeric/order.h"

namespace tailrisk {
namespace {

constexpr double kLargestScore = 5.6;
constexpr double kScoreStep = 0.4;
constexpr Index kScores = 29;

// A slice is the density of the scale at one shape. Its variable is the log of the scale's distance
// from its least value.
double least_scale(double shape) { return std::max(-shape, 0.0); }

double slice_log_scale(double shape, double variable) {
  return shape < 0 ? std::log(least_scale(shape) + std::exp(variable)) : variable;
}

// The estimate of the shape, shrunk towards the prior's mean.
Density first_guess(const Marginal& form, const ShapePrior& prior) {
  const double error = std::max(1 + form.shape, 0.5) / std::sqrt(form.size);
  const double pull = error * error / (error * error + prior.sd * prior.sd);
  const double shape = prior.inside(form.shape + pull * (prior.mean - form.shape));
  const double above = shape - prior.lower;
  const double below = prior.upper - shape;
  return {{},
          std::log(above / below),
          std::min(error * std::sqrt(1 - pull) * (1 / above + 1 / below), 1.5)};
}

}  // namespace

double PosteriorGrid::shape_of(double logit) const {
  return std::min(prior_.lower + (prior_.upper - prior_.lower) / (1 + std::exp(-logit)),
                  prior_.upper);
}

PosteriorGrid::PosteriorGrid(const Marginal& form, const ShapePrior& prior,
                             const Fineness& fineness)
    : prior_(prior) {
  std::map<double, DensityTable> known;
  const auto slice_at = [&](double logit) -> DensityTable& {
    auto near = known.lower_bound(logit);
    if (near != known.end() && near->first == logit) {
      return near->second;
    }
    const double shape = shape_of(logit);
    Density density{[&](double variable) {
                      const double log_scale = slice_log_scale(shape, variable);
                      return form.log_density(shape, log_scale) + variable - log_scale;
                    },
                    form.log_scale, 1 / std::sqrt(form.size)};
    if (near != known.begin() &&
        (near == known.end() || logit - std::prev(near)->first < near->first - logit)) {
      --near;
    }
    if (near != known.end() && near->second.proper()) {
      density.centre = near->second.centre();
      density.spread = near->second.spread();
    }
    return known.emplace(logit, DensityTable(density, fineness)).first->second;
  };
  Density outer = first_guess(form, prior);
  outer.log_density = [&](double logit) {
    const double log_slope = -std::abs(logit) - 2 * std::log1p(std::exp(-std::abs(logit)));
    return slice_at(logit).log_mass() + prior.log_density(shape_of(logit)) + log_slope;
  };
  shapes_.emplace(outer, fineness);
  proper_ = shapes_->proper();
  slices_.reserve(shapes_->size());
  for (Index i = 0; i < shapes_->size(); ++i) {
    slices_.push_back(slice_at(shapes_->at(static_cast<double>(i))));
    proper_ = proper_ && (slices_.back().proper() || shapes_->log_weight(i) < -12);
  }
}

double PosteriorGrid::log_scale_at(Index node, double position) const {
  return slice_log_scale(shape_at(static_cast<double>(node)), slices_[node].at(position));
}

std::vector<PosteriorGrid::Node> PosteriorGrid::nodes(double least) const {
  const double floor = std::log(least);
  std::vector<Node> all;
  for (Index i = 0; i < shapes_->size(); ++i) {
    const double shape = shape_at(static_cast<double>(i));
    for (Index j = 0; j < slices_[i].size(); ++j) {
      const double log_weight = shapes_->log_weight(i) + slices_[i].log_weight(j);
      if (log_weight > floor) {
        all.push_back({shape, slice_log_scale(shape, slices_[i].at(static_cast<double>(j))),
                       std::exp(log_weight)});
      }
    }
  }
  return all;
}

GridPosterior::GridPosterior(Marginal form, const ShapePrior& prior)
    : form_(std::move(form)), prior_(prior) {}

const GridPosterior::Map& GridPosterior::map() const {
  std::call_once(built_, [this] {
    PosteriorGrid fine(form_, prior_, kFine);
    NormalScores shapes(fine.shapes());
    Map& built = map_.emplace(Map{std::move(fine), std::move(shapes)});
    const PosteriorGrid& grid = built.grid;
    built.shift = built.log_scale = Matrix::Zero(kScores, grid.shapes().size());
    for (Index i = 0; i < built.log_scale.cols(); ++i) {
      const NormalScores scales(grid.slice(i));
      for (Index j = 0; j < kScores; ++j) {
        built.log_scale(j, i) = grid.log_scale_at(
            i, scales.position(kScoreStep * static_cast<double>(j) - kLargestScore));
        built.shift(j, i) =
            form_.shift ? form_.shift(grid.shape_at(static_cast<double>(i)), built.log_scale(j, i))
                        : 0;
      }
    }
    if (form_.third.log_density) {
      built.third_scores.emplace(built.third.emplace(form_.third, kFine));
    }
  });
  return *map_;
}

Vector GridPosterior::at(const Eigen::Vector3d& scores) const {
  const Map& table = map();
  const Eigen::Vector3d z = scores.cwiseMax(-kLargestScore).cwiseMin(kLargestScore);
  const double position = table.shapes.position(z[0]);
  const Stencil across(position, table.log_scale.cols());
  const Stencil along((z[1] + kLargestScore) / kScoreStep, kScores);
  const auto interpolate = [&](const Matrix& values) {
    double sum = 0;
    for (int i = 0; i < 6; ++i) {
      double column = 0;
      for (int j = 0; j < 6; ++j) {
        column += along.weight[j] * values(along.first + j, across.first + i);
      }
      sum += across.weight[i] * column;
    }
    return sum;
  };
  const double third = table.third ? table.third->at(table.third_scores->position(z[2])) : 0;
  return form_.point(table.grid.shape_at(position), interpolate(table.log_scale),
                     form_.shift ? third + interpolate(table.shift) : third);
}

Array GridPosterior::quantiles(const std::function<double(const Vector&)>& value,
                               const ArrayView& probs) const {
  return normal_quantiles([&](const Eigen::Vector3d& scores) { return value(at(scores)); },
                          form_.third.log_density ? 3 : 2, probs);
}

WeightedPoints GridPosterior::nodes(const Fineness& fineness) const {
  const PosteriorGrid grid(form_, prior_, fineness);
  WeightedPoints result;
  if (!grid.proper()) {
    return result;
  }
  std::vector<Weighted> thirds{{0, 1}};
  if (form_.third.log_density) {
    const DensityTable table(form_.third, kCoarse);
    thirds.resize(table.size());
    for (Index k = 0; k < table.size(); ++k) {
      thirds[k] = {table.at(static_cast<double>(k)), std::exp(table.log_weight(k))};
    }
  }
  const double least = std::exp(-fineness.log_drop - 5);
  for (const PosteriorGrid::Node& node : grid.nodes(least)) {
    const double shift = form_.shift ? form_.shift(node.shape, node.log_scale) : 0;
    for (const Weighted& third : thirds) {
      if (node.weight * third.weight > least) {
        result.points.push_back(form_.point(node.shape, node.log_scale, third.value + shift));
        result.weights.push_back(node.weight * third.weight);
      }
    }
  }
  return result;
}

Vector GridPosterior::draw(Random& random) const {
  const double first = random.normal();
  const double second = random.normal();
  return at({first, second, form_.third.log_density ? random.normal() : 0});
}

}  // namespace tailrisk

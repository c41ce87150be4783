// Estimates of the shape from few losses are skewed and biased, and their standard errors grow with
// them. Weighting them by those errors would favour the light tails. So each book enters by its
// whole likelihood, and the mean and the spread are integrated on a grid.
#include "risk/posterior/learned_prior.h"

#include <algorithm>
#include <cmath>

#include "numeric/normal.h"
#include "numeric/parallel.h"

namespace tailrisk {
namespace {

// The cells of the shapes, and of their mean, run from -1 to 3, as the default prior does.
constexpr double kShapeCell = 0.02;
constexpr Index kShapeCells = 200;

// The spread has a gamma prior with the shape 2 and this scale. Under a prior that does not fall to
// zero at no spread, books that agree by chance give intervals that are too short. The nodes are
// even in the root of the spread.
constexpr double kSpreadScale = 0.13;
constexpr double kLargestSpread = 2;
constexpr Index kSpreadNodes = 48;

// A row for each mean, and a column for each spread.
using HyperGrid = Eigen::ArrayXXd;

Array spread_nodes() {
  return kLargestSpread *
         (Array::LinSpaced(kSpreadNodes, 0.5, kSpreadNodes - 0.5) / kSpreadNodes).square();
}

// The standard normal chance of each cell between these scores.
Array cell_chances(const Array& scores) {
  Array chances(scores.size() - 1);
  for (Index i = 0; i < chances.size(); ++i) {
    const double side = scores[i] > 0 ? 1 : -1;
    chances[i] =
        std::abs(normal_survival(side * scores[i]) - normal_survival(side * scores[i + 1]));
  }
  return chances;
}

// For each spread, the chance that a shape lies so many cells from the mean, from 1 - kShapeCells
// on.
HyperGrid shape_kernels() {
  const Array borders =
      kShapeCell * Array::LinSpaced(2 * kShapeCells, 0.5 - kShapeCells, kShapeCells - 0.5);
  const Array spreads = spread_nodes();
  HyperGrid kernels(borders.size() - 1, kSpreadNodes);
  for (Index j = 0; j < kSpreadNodes; ++j) {
    const Array chances = cell_chances(borders / spreads[j]);
    // Smaller numbers would make products that are slow, and no different from zero.
    kernels.col(j) = (chances > 1e-150).select(chances, 0);
  }
  return kernels;
}

HyperGrid book_log_likelihood(const Array& likelihood, const HyperGrid& kernels) {
  HyperGrid sum = HyperGrid::Constant(kShapeCells, kSpreadNodes, 1e-300);
  for (Index cell = 0; cell < kShapeCells; ++cell) {
    if (likelihood[cell] > 1e-30) {
      sum += likelihood[cell] * kernels.middleRows(kShapeCells - 1 - cell, kShapeCells);
    }
  }
  return sum.log();
}

LearnedPrior prior_from(const HyperGrid& log_likelihood) {
  const Array means = kShapeCell * Array::LinSpaced(kShapeCells, 0.5, kShapeCells - 0.5) - 1;
  const Array spreads = spread_nodes();
  // The density, times the width of each node's cell.
  const Array log_prior = 1.5 * spreads.log() - spreads / kSpreadScale;
  HyperGrid weight = log_likelihood.rowwise() + log_prior.transpose();
  weight = (weight - weight.maxCoeff()).exp();
  weight /= weight.sum();
  const Array of_mean = weight.rowwise().sum();
  const Array of_spread = weight.colwise().sum().transpose();
  const double mean = (of_mean * means).sum();
  const double variance = (of_mean * (means - mean).square()).sum() +
                          (of_spread * spreads.square()).sum() + kShapeCell * kShapeCell / 12;
  // Each node stands for an even cell of the root.
  Index whole = 0;
  double rest = 0.5;
  for (; whole + 1 < kSpreadNodes && rest > of_spread[whole]; ++whole) {
    rest -= of_spread[whole];
  }
  const double cells = static_cast<double>(whole) + rest / of_spread[whole];
  return {mean, std::sqrt(variance), kLargestSpread * std::pow(cells / kSpreadNodes, 2)};
}

}  // namespace

// The normal score of the shape is linear between its posterior quantiles, and beyond them.
Array shape_likelihood(const Model& model) {
  const Array scores = Array::LinSpaced(13, -3, 3);
  const Array shapes = model.posterior()->quantiles(
      [&](const Vector& point) { return model.coefficients_at(point, 1)[0]; },
      scores.unaryExpr([](double score) { return normal_survival(-score); }));
  Array borders(kShapeCells + 1);
  for (Index i = 0, j = 1; i < borders.size(); ++i) {
    const double shape = kShapeCell * static_cast<double>(i) - 1;
    while (j + 1 < scores.size() && shape > shapes[j]) {
      ++j;
    }
    borders[i] = scores[j] + (shape - shapes[j]) * (scores[j] - scores[j - 1]) /
                                 std::max(shapes[j] - shapes[j - 1], 1e-9);
  }
  return cell_chances(borders);
}

std::vector<LearnedPrior> learn_priors(const std::vector<Array>& likelihoods) {
  const HyperGrid kernels = shape_kernels();
  std::vector<HyperGrid> books;
  HyperGrid all = HyperGrid::Zero(kShapeCells, kSpreadNodes);
  for (const Array& likelihood : likelihoods) {
    checkpoint();
    books.push_back(book_log_likelihood(likelihood, kernels));
    all += books.back();
  }
  std::vector<LearnedPrior> priors{prior_from(all)};
  for (const HyperGrid& own : books) {
    priors.push_back(prior_from(all - own));
  }
  return priors;
}

}  // namespace tailrisk

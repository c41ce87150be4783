// The posterior of a model without covariates, by quadrature: over the shape, and for each shape
// over the scale.
#ifndef TAILRISK_RISK_POSTERIOR_POSTERIOR_GRID_H
#define TAILRISK_RISK_POSTERIOR_POSTERIOR_GRID_H

#include <mutex>
#include <optional>
#include <vector>

#include "models/posterior.h"

namespace tailrisk {

class PosteriorGrid {
 public:
  struct Node {
    double shape;
    double log_scale;
    double weight;
  };

  PosteriorGrid(const Marginal& form, const ShapePrior& prior, const Fineness& fineness);

  // False if the posterior has no finite integral.
  bool proper() const { return proper_; }
  // The weights add up to 1. Those under `least` are left out.
  std::vector<Node> nodes(double least = 0) const;

  // The shape at a position of shapes(), and the log scale at a position of a node's slice.
  const DensityTable& shapes() const { return *shapes_; }
  const DensityTable& slice(Index node) const { return slices_[node]; }
  double shape_at(double position) const { return shape_of(shapes_->at(position)); }
  double log_scale_at(Index node, double position) const;

 private:
  // The variable of shapes() is the logit of the shape's place between the prior's bounds.
  double shape_of(double logit) const;

  ShapePrior prior_;
  std::optional<DensityTable> shapes_;
  std::vector<DensityTable> slices_;
  bool proper_ = true;
};

// Its quantiles and draws come from a smooth map that takes independent normal variables to the
// parameters: the first to the shape, the second to the scale given the shape, and so on.
class GridPosterior : public Posterior {
 public:
  GridPosterior(Marginal form, const ShapePrior& prior);

  Vector at(const Eigen::Vector3d& scores) const;

  Array quantiles(const std::function<double(const Vector&)>& value,
                  const ArrayView& probs) const override;
  WeightedPoints nodes(const Fineness& fineness) const override;
  Vector draw(Random& random) const override;

 private:
  struct Map {
    PosteriorGrid grid;
    NormalScores shapes;
    // At even scores, with a column for each slice.
    Matrix log_scale{};
    Matrix shift{};
    std::optional<DensityTable> third{};
    std::optional<NormalScores> third_scores{};
  };

  // Built at first use, since means do without it.
  const Map& map() const;

  Marginal form_;
  ShapePrior prior_;
  mutable std::once_flag built_;
  mutable std::optional<Map> map_;
};

}  // namespace tailrisk

#endif

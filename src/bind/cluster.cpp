#include <string>
#include <vector>

#include "bind/bind.h"
#include "models/tail/extremal_index.h"
#include "models/tail/gpd_clustered.h"

using namespace tailrisk;

std::unique_ptr<Model> tailrisk::read_clustered(const Rcpp::List& spec) {
  const auto exceedances = field<Rcpp::IntegerVector>(spec, "stretch_exceedances");
  const auto observations = field<Rcpp::IntegerVector>(spec, "stretch_observations");
  std::vector<Stretch> stretches;
  stretches.reserve(exceedances.size());
  for (R_xlen_t i = 0; i < exceedances.size(); ++i) {
    stretches.push_back({exceedances[i], observations(i)});
  }
  return std::make_unique<ClusteredGpdModel>(dynamic_cast<GpdModel&>(*read_gpd(spec)), stretches);
}

// The estimate, its limits, and the run or block length behind it.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_extremal_index(const Rcpp::NumericVector& positions, double observations,
                                        const std::string& method, double length, double z) {
  ExtremalIndex index;
  if (method == "intervals") {
    index = intervals_index(view(positions), z);
  } else if (method == "runs") {
    index = runs_index(view(positions), length, z);
  } else if (method == "blocks") {
    index = blocks_index(view(positions), observations, length, z);
  } else {
    index = gaps_index(view(positions), observations, length, z);
  }
  return to_r_vector(Eigen::Array4d(index.estimate, index.lower, index.upper, index.length));
}

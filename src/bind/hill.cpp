#include "models/tail/hill.h"

#include <vector>

#include "bind/bind.h"
#include "numeric/order.h"

using namespace tailrisk;

namespace {

// Its `shape` is the estimate from the sizes alone.
std::unique_ptr<HillModel> joint_hill(const Rcpp::List& spec) {
  auto model =
      std::make_unique<HillModel>(read_exceedances(spec), field<double>(spec, "shape"),
                                  field<double>(spec, "exact"), field<bool>(spec, "from_kth"));
  model->maximise_jointly();
  return model;
}

}  // namespace

std::unique_ptr<Model> tailrisk::read_hill(const Rcpp::List& spec) { return joint_hill(spec); }

// With reporting levels: the shape, the log of the chance of being recorded, and what the levels
// add to the log-likelihood.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_joint_hill(const Rcpp::List& spec) {
  const auto model = joint_hill(spec);
  return {model->estimate[0], model->anchor_rate(), model->levels_log_likelihood()};
}

// The losses are a double vector in `spec`, which outlives the model.
std::unique_ptr<Model> tailrisk::read_hill_average(const Rcpp::List& spec) {
  const auto losses = field<Rcpp::NumericVector>(spec, "losses");
  const auto k = field<Rcpp::IntegerVector>(spec, "k");
  const bool from_kth = field<bool>(spec, "from_kth");
  return std::make_unique<HillAverageModel>(
      view(losses), top_values(view(losses), k(k.size() - 1) + (from_kth ? 0 : 1)),
      std::vector<Index>(k.begin(), k.end()), from_kth);
}

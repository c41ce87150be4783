#include "models/tail/hill.h"

#include <vector>

#include "bind/bind.h"
#include "numeric/order.h"

using namespace tailrisk;

std::unique_ptr<Model> tailrisk::read_hill(const Rcpp::List& spec) {
  return std::make_unique<HillModel>(read_exceedances(spec), field<double>(spec, "shape"),
                                     field<double>(spec, "exact"), field<bool>(spec, "from_kth"));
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

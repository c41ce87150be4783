#include "risk/thresholds/selection.h"

#include <map>

#include "bind/bind.h"

using namespace tailrisk;

namespace {

SelectionRule read_rule(const Rcpp::List& rule) {
  static const std::map<std::string, SelectionMethod> kMethods{
      {"stable", SelectionMethod::kStable},
      {"eqd", SelectionMethod::kDiscrepancy},
      {"gof", SelectionMethod::kGoodness},
      {"quantile", SelectionMethod::kQuantile},
      {"normal", SelectionMethod::kNormal}};
  return {kMethods.at(field<std::string>(rule, "method")), field<double>(rule, "probability"),
          read_resampling(rule)};
}

}  // namespace

std::unique_ptr<Model> tailrisk::read_reselected(const Rcpp::List& spec) {
  const auto rule = field<Rcpp::List>(spec, "rule");
  return std::make_unique<ReselectedModel>(dynamic_cast<GpdModel&>(*read_gpd(spec)),
                                           view(field<Rcpp::NumericVector>(spec, "descending")),
                                           view(field<Rcpp::NumericVector>(rule, "candidates")),
                                           read_rule(rule));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_select_threshold(const Rcpp::NumericVector& descending, const Rcpp::List& rule,
                                 const Rcpp::List& execution) {
  using Rcpp::Named;
  const Selection selection = select_threshold(read_ranked(descending),
                                               view(field<Rcpp::NumericVector>(rule, "candidates")),
                                               read_rule(rule), read_execution(execution));
  return Rcpp::List::create(Named("threshold") = selection.threshold,
                            Named("score") = to_r_vector(selection.score),
                            Named("forward_stop") = to_r_vector(selection.forward_stop),
                            Named("shape") = to_r_vector(selection.shapes.estimate),
                            Named("lower") = to_r_vector(selection.shapes.lower),
                            Named("upper") = to_r_vector(selection.shapes.upper));
}

// Counts from 1, and is 0 if there is none.
// [[Rcpp::export(rng = false)]]
int core_first_stable(const Rcpp::NumericVector& estimate, const Rcpp::NumericVector& lower,
                      const Rcpp::NumericVector& upper) {
  return static_cast<int>(first_stable({view(estimate), view(lower), view(upper)}) + 1);
}

#include <algorithm>
#include <cstdint>
#include <unordered_map>

#include "bind/bind.h"
#include "models/claims/recording.h"

using namespace tailrisk;

namespace {

void check_same_size(R_xlen_t first, R_xlen_t second) {
  if (first != second) {
    Rcpp::stop("two vectors differ in length");
  }
}

}  // namespace

// The product-limit chance of exceeding each loss `at` and of reaching it, and the size of a
// complete sample that knows the first as well.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_product_limit(const Rcpp::NumericVector& x, const Rcpp::List& marks,
                              const Rcpp::NumericVector& at) {
  const ProductLimit curve(read_records(view(x), marks));
  Rcpp::NumericVector above(at.size());
  Rcpp::NumericVector reached(at.size());
  Rcpp::NumericVector size(at.size());
  for (R_xlen_t i = 0; i < at.size(); ++i) {
    const Exceedances found = estimated_exceedances(curve, at[i], x.size(), false);
    above[i] = found.rate;
    reached[i] = curve.before(at[i]).survival;
    size[i] = found.observations;
  }
  using Rcpp::Named;
  return Rcpp::List::create(Named("above") = above, Named("reached") = reached,
                            Named("size") = size);
}

// `floor` and `threshold` have a value for each loss. The `size` is that of core_product_limit() at
// the loss `typical`.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_complete_counts(const Rcpp::NumericVector& x, const Rcpp::List& marks,
                                const Rcpp::NumericVector& floor,
                                const Rcpp::NumericVector& threshold, double typical) {
  check_same_size(floor.size(), x.size());
  check_same_size(threshold.size(), x.size());
  const Records records = read_records(view(x), marks);
  const ProductLimit curve(records);
  const Completion counts = complete_counts(records, curve, view(floor), view(threshold));
  using Rcpp::Named;
  return Rcpp::List::create(
      Named("losses") = to_r_vector(counts.losses),
      Named("exceedances") = to_r_vector(counts.exceedances),
      Named("size") = estimated_exceedances(curve, typical, x.size(), false).observations);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_martingale_residuals(const Rcpp::NumericVector& x,
                                              const Rcpp::List& marks) {
  return to_r_vector(martingale_residuals(read_records(view(x), marks)));
}

// `cells` has the `group`, `level` and `exposure` of each cell. Cells and groups count from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_level_weights(const Rcpp::NumericVector& x,
                                       const Rcpp::IntegerVector& cell, const Rcpp::List& cells) {
  const auto group = field<Rcpp::IntegerVector>(cells, "group");
  const std::vector<int> groups(group.begin(), group.end());
  const RecordedShare share(groups, numbers_in(cells, "level"), numbers_in(cells, "exposure"));
  Rcpp::NumericVector weights(Rcpp::no_init(x.size()));
  check_same_size(cell.size(), x.size());
  std::transform(x.begin(), x.end(), cell.begin(), weights.begin(),
                 [&](double loss, int own) { return 1 / share.of(groups.at(own - 1), loss); });
  return weights;
}

// The sum of the values in each of `count` groups, which count from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_group_sums(const Rcpp::NumericVector& x, const Rcpp::IntegerVector& group,
                                    int count) {
  check_same_size(group.size(), x.size());
  Rcpp::NumericVector sums(count);
  double* const sum = sums.begin();
  const double* value = x.begin();
  for (const int own : group) {
    if (own < 1 || own > count) {
      Rcpp::stop("a group is out of range");
    }
    sum[own - 1] += *value++;
  }
  return sums;
}

// The first position, from 1, of each pair (first, second) among the known pairs; NA if there is
// none. Pairs are positions in the known ones.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector core_match_pairs(const Rcpp::IntegerVector& first,
                                     const Rcpp::IntegerVector& second,
                                     const Rcpp::IntegerVector& known_first,
                                     const Rcpp::IntegerVector& known_second) {
  check_same_size(first.size(), second.size());
  check_same_size(known_first.size(), known_second.size());
  const auto key = [](std::int64_t a, std::int64_t b) { return a * (std::int64_t{1} << 32) + b; };
  std::unordered_map<std::int64_t, int> places;
  for (int i = 0; i < known_first.size(); ++i) {
    places.emplace(key(known_first[i], known_second[i]), i + 1);
  }
  Rcpp::IntegerVector found(Rcpp::no_init(first.size()));
  std::transform(first.begin(), first.end(), second.begin(), found.begin(), [&](int a, int b) {
    const auto place = a == NA_INTEGER || b == NA_INTEGER ? places.end() : places.find(key(a, b));
    return place == places.end() ? NA_INTEGER : place->second;
  });
  return found;
}

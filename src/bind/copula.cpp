#include "models/joint/copula.h"

#include "bind/bind.h"

using namespace tailrisk;

namespace {

// From the R function copula_spec().
Copula<double> read_copula(const Rcpp::List& spec) {
  return make_copula(family_named(field<std::string>(spec, "family")),
                     field<double>(spec, "dependence"));
}

constexpr Index kValuesBetweenInterrupts = 1 << 18;

void allow_interrupt(Index row, Index width) {
  checkpoint_at(row, 1 + kValuesBetweenInterrupts / (width + 1));
}

}  // namespace

// The distribution function or the log density at each row.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_copula(const Rcpp::NumericMatrix& u, const Rcpp::List& spec,
                                bool density) {
  const Eigen::Map<const Matrix> points(u.begin(), u.nrow(), u.ncol());
  const CopulaLaw law(read_copula(spec), points.cols());
  Array result = Array::Constant(points.rows(), kNaN);
  Array point;
  for (Index i = 0; i < points.rows(); ++i) {
    allow_interrupt(i, points.cols());
    point = points.row(i).transpose();
    if (!point.hasNaN()) {
      result[i] = density ? law.log_density(point) : law.probability(point);
    }
  }
  return to_r_vector(result);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_copula_draw(int n, int dimension, const Rcpp::List& spec, double seed) {
  const Copula<double> copula = read_copula(spec);
  Random random(static_cast<std::uint64_t>(seed), 0);
  Rcpp::NumericMatrix u(Rcpp::no_init(n, dimension));
  Array s(dimension);
  for (int i = 0; i < n; ++i) {
    allow_interrupt(i, dimension);
    draw_copula(copula, random, s);
    for (int j = 0; j < dimension; ++j) {
      u(i, j) = std::exp(-std::exp(s[j]));
    }
  }
  return u;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_pickands(const Rcpp::NumericVector& t, const Rcpp::List& spec) {
  const Copula<double> copula = read_copula(spec);
  return to_r_vector(view(t).unaryExpr([&](double share) { return pickands(copula, share); }));
}

// [[Rcpp::export(rng = false)]]
double core_copula_chi(const Rcpp::List& spec) { return read_copula(spec).chi() + 0.0; }

#include "models/covariates/regression.h"

#include <cmath>
#include <map>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "bind/bind.h"
#include "models/covariates/submodel_estimate.h"
#include "models/tail/gpd_estimate.h"
#include "numeric/linear.h"
#include "risk/posterior/posterior_sample.h"

using namespace tailrisk;

namespace {

// Without `cell`, all rows lie in one.
Design::Block read_block(const Rcpp::NumericMatrix& numbers, SEXP cell, int cells) {
  Design::Block block{matrix_view(numbers), std::vector<std::vector<int>>(cells)};
  if (Rf_isNull(cell)) {
    block.cells.front().resize(numbers.nrow());
    std::iota(block.cells.front().begin(), block.cells.front().end(), 0);
    return block;
  }
  const Rcpp::IntegerVector own(cell);
  for (int i = 0; i < numbers.nrow(); ++i) {
    block.cells.at(own.at(i) - 1).push_back(i);
  }
  return block;
}

// A matrix of doubles, or the list of R/input-sparse.R. The result refers to R's numbers.
Design read_design(SEXP design) {
  if (Rf_isMatrix(design)) {
    const int columns = Rf_ncols(design);
    return {{read_block(design, R_NilValue, 1)}, Matrix::Identity(columns, columns)};
  }
  const Rcpp::List list(design);
  Design read{{}, matrix_view(field<Rcpp::NumericMatrix>(list, "map"))};
  for (const Rcpp::List block : field<Rcpp::List>(list, "blocks")) {
    read.blocks.push_back(read_block(field<Rcpp::NumericMatrix>(block, "numbers"), block["cell"],
                                     field<int>(block, "cells")));
  }
  return read;
}

// One number stands for all rows.
Array read_column(const Rcpp::List& list, const char* name, Index rows, double absent = 0) {
  if (!has_field(list, name)) {
    return Array::Constant(rows, absent);
  }
  const auto x = field<Rcpp::NumericVector>(list, name);
  return x.size() == 1 ? Array::Constant(rows, x[0]) : Array(view(x));
}

Predictor read_predictor(const Rcpp::List& list) {
  const Design design = read_design(list["design"]);
  return {design, read_column(list, "offset", design.blocks.front().numbers.rows())};
}

std::vector<Term> read_terms(const Rcpp::List& submodel, Index rows) {
  const Array value = read_column(submodel, "value", rows);
  const Array hit = read_column(submodel, "hit", rows);
  const Array weight = read_column(submodel, "weight", rows);
  const Array entry = read_column(submodel, "entry", rows);
  const Array top = read_column(submodel, "top", rows, kInf);
  std::vector<Term> terms(rows);
  for (Index i = 0; i < rows; ++i) {
    terms[i] = {i, value[i], hit[i], weight[i], entry[i], top[i]};
  }
  return terms;
}

Cases read_cases(const Rcpp::List& spec) {
  Cases cases;
  if (!has_field(spec, "cases")) {
    return cases;
  }
  for (const Rcpp::List rows : field<Rcpp::List>(spec, "cases")) {
    cases.design.emplace_back(matrix_view(field<Rcpp::NumericMatrix>(rows, "design")));
    cases.offset.push_back(read_column(rows, "offset", cases.design.back().rows()));
  }
  cases.threshold = read_column(spec, "threshold", cases.design.back().rows());
  cases.maximum = number_in(spec, "maximum").value_or(kInf);
  cases.draws = field<double>(spec, "draws");
  cases.events = field<bool>(spec, "poisson");
  return cases;
}

std::vector<Predictor> read_predictors(const Rcpp::List& part) {
  std::vector<Predictor> predictors;
  for (const Rcpp::List own : field<Rcpp::List>(part, "predictors")) {
    predictors.push_back(read_predictor(own));
  }
  return predictors;
}

Submodel read_submodel(const Rcpp::List& part, std::vector<Predictor> predictors) {
  static const std::map<std::string, Kernel> kKernels{{"excess", Kernel::kExcess},
                                                      {"maxima", Kernel::kMaxima},
                                                      {"process", Kernel::kProcess},
                                                      {"binomial", Kernel::kBinomial},
                                                      {"poisson", Kernel::kPoisson}};
  std::vector<Term> terms = read_terms(part, predictors.front().rows());
  return {kKernels.at(field<std::string>(part, "kernel")), std::move(predictors), std::move(terms)};
}

// The questions about several rows share an environment `built`, which keeps the submodel at each
// place of `parts` for as long as that part is the same object.
Submodel shared_submodel(const Rcpp::List& spec, const Rcpp::List& part, std::size_t place) {
  if (!has_field(spec, "built")) {
    return read_submodel(part, read_predictors(part));
  }
  const auto built = field<Rcpp::Environment>(spec, "built");
  const std::string name = std::to_string(place);
  if (!built.exists(name) || R_ExternalPtrProtected(built.get(name)) != static_cast<SEXP>(part)) {
    auto own = std::make_unique<Submodel>(read_submodel(part, read_predictors(part)));
    built.assign(name, Rcpp::XPtr<Submodel>(own.release(), true, R_NilValue, part));
  }
  return *Rcpp::XPtr<Submodel>(built.get(name));
}

std::unique_ptr<RegressionModel> joined_submodels(const Rcpp::List& spec,
                                                  std::vector<Submodel> submodels) {
  std::vector<Display> displays;
  for (const Rcpp::List part : field<Rcpp::List>(spec, "parts")) {
    for (const Rcpp::List own : field<Rcpp::List>(part, "predictors")) {
      displays.push_back(static_cast<Display>(field<int>(own, "display")));
    }
  }
  return std::make_unique<RegressionModel>(std::move(submodels), std::move(displays),
                                           read_cases(spec));
}

// Each column holds the coefficients of all predictors.
std::vector<Vector> read_points(const RegressionModel& model, const Rcpp::NumericMatrix& user) {
  std::vector<Vector> points(user.ncol());
  for (int j = 0; j < user.ncol(); ++j) {
    points[j] = model.to_working(Eigen::Map<const Vector>(&user(0, j), user.nrow()));
  }
  return points;
}

Rcpp::NumericMatrix to_r_points(const RegressionModel& model, const std::vector<Vector>& points) {
  Matrix user(model.estimate.size(), points.size());
  for (Index j = 0; j < user.cols(); ++j) {
    user.col(j) = model.to_user(points[j]);
  }
  return to_r_matrix(user);
}

}  // namespace

std::unique_ptr<Model> tailrisk::read_regression(const Rcpp::List& spec) {
  std::vector<Submodel> submodels;
  for (const Rcpp::List part : field<Rcpp::List>(spec, "parts")) {
    submodels.push_back(shared_submodel(spec, part, submodels.size()));
  }
  std::unique_ptr<RegressionModel> model = joined_submodels(spec, std::move(submodels));
  std::vector<Vector> peaks = read_points(*model, field<Rcpp::NumericMatrix>(spec, "peaks"));
  model->set_estimate(peaks.front());
  for (std::size_t j = 1; j < peaks.size(); ++j) {
    model->add_mode(std::move(peaks[j]));
  }
  if (!has_field(spec, "prior")) {
    return model;
  }
  const auto weights = field<Rcpp::NumericVector>(spec, "weights");
  WeightedPoints sample{read_points(*model, field<Rcpp::NumericMatrix>(spec, "sample")),
                        {weights.begin(), weights.end()}};
  return with_posterior(std::move(model), spec, std::move(sample));
}

// Fits the one submodel of `spec`. The columns of `peaks` are its local maxima, best first; with a
// prior, `sample` and `weights` are its posterior. If a design is collinear, `predictor` and
// `column`, counted from 1, say where.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_part(const Rcpp::List& spec, const Rcpp::CharacterVector& names,
                         const Rcpp::List& execution) {
  using Rcpp::Named;
  const Rcpp::List part = field<Rcpp::List>(spec, "parts")[0];
  std::vector<Predictor> predictors = read_predictors(part);
  for (std::size_t a = 0; a < predictors.size(); ++a) {
    if (predictors[a].collinear() >= 0) {
      return Rcpp::List::create(Named("status") = "collinear",
                                Named("predictor") = static_cast<int>(a) + 1,
                                Named("column") = static_cast<int>(predictors[a].collinear()) + 1);
    }
  }
  const auto owner = joined_submodels(spec, {read_submodel(part, std::move(predictors))});
  RegressionModel& model = *owner;
  const Submodel& submodel = model.submodels().front();
  if (!(submodel.units().unit > 0)) {
    return to_r_fit(FitStatus::kAllEqual, nullptr, {}, kNaN);
  }
  const Execution run = read_execution(execution);
  const bool bayes = has_field(spec, "prior");
  const ShapePrior prior = bayes ? read_prior(spec) : ShapePrior{};
  const std::vector<Maximum> maxima = submodel_maxima(submodel, bayes ? &prior : nullptr, run);
  if (maxima.empty()) {
    return to_r_fit(FitStatus::kNoMaximum, nullptr, {}, kNaN);
  }
  std::vector<Vector> peaks;
  peaks.reserve(maxima.size());
  for (const Maximum& peak : maxima) {
    peaks.push_back(peak.point);
  }
  model.estimate = peaks.front();
  WeightedPoints sample;
  if (bayes) {
    sample =
        importance_sample([&](const Vector& point) { return model.log_posterior(point, prior); },
                          model.estimate, inverse_information(maxima.front().at.hessian), run);
  }
  const bool regular = bayes || is_count(submodel.kernel()) ||
                       std::isfinite(submodel.shape_barrier(model.estimate, -0.5, kInf).value);
  Rcpp::List fit = to_r_fit(regular ? FitStatus::kRegular : FitStatus::kIrregular, &model, names,
                            submodel.log_likelihood_value(model.estimate) -
                                submodel.hits() * std::log(submodel.units().unit));
  return Rcpp::List::create(
      Named("fit") = fit, Named("peaks") = to_r_points(model, peaks),
      Named("sample") = to_r_points(model, sample.points),
      Named("weights") = Rcpp::NumericVector(sample.weights.begin(), sample.weights.end()));
}

// Whether the design and offset of `outer` can give all that those of `inner` can.
// [[Rcpp::export(rng = false)]]
bool core_spans(const Rcpp::List& outer, const Rcpp::List& inner) {
  return read_predictor(outer).spans(read_predictor(inner));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_residuals(const Rcpp::List& spec) {
  return to_r_vector(read_model(spec)->residuals().value);
}

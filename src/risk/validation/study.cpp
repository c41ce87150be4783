#include "risk/validation/study.h"

#include <cmath>

#include "models/tail/gpd_estimate.h"
#include "models/tail/hill.h"
#include "numeric/order.h"

namespace tailrisk {
namespace {

double covered_quantile(const GpdTail<double>& tail, double p) {
  return std::log(p) <= tail.log_rate + 1e-12 ? tail.quantile(p) : kNaN;
}

}  // namespace

Matrix study_estimates(const Eigen::Ref<const Matrix>& samples, const std::vector<Index>& k,
                       double p, bool from_kth, const Execution& execution) {
  const auto runs = static_cast<Index>(k.size());
  const double size = samples.rows();
  Matrix estimates = Matrix::Constant(5 * runs, samples.cols(), kNaN);
  parallel_for(samples.cols(), execution, [&](Index column) {
    const Array top = top_values(samples.col(column), k.back() + 1);
    Eigen::Map<Matrix> out(estimates.col(column).data(), runs, 5);
    out.col(4).setConstant(sample_quantile(samples.col(column), 1 - p));
    HillWalk hill(top, from_kth);
    for (Index j = 0; j < runs; ++j) {
      const double threshold = top[k[j]];
      const Index count = count_above(top, threshold);
      const GpdEstimate fit = estimate_gpd(GpdSample(top.head(count) - threshold));
      out(j, 0) = fit.shape;
      out(j, 2) = threshold + covered_quantile({fit.shape, fit.scale, std::log(count / size)}, p);
      if (top[from_kth ? k[j] - 1 : k[j]] > 0) {
        hill.advance_to(k[j]);
        out(j, 1) = hill.shape();
        out(j, 3) = hill.threshold() *
                    (1 + covered_quantile(pareto_tail(hill.shape(), std::log(k[j] / size)), p));
      }
    }
  });
  return estimates;
}

}  // namespace tailrisk

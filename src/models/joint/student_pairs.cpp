#include "models/joint/student_pairs.h"

#include <algorithm>
#include <cmath>

#include "numeric/golden.h"
#include "numeric/sequence.h"
#include "numeric/student.h"

namespace tailrisk {

SeriesPairs informative_pairs(const DoubledRanks& ranks, const Matrix& correlation) {
  // More add time but next to no information.
  constexpr std::size_t kMostPairs = 500;
  const Flags varies = (ranks.colwise().maxCoeff() > ranks.colwise().minCoeff()).transpose();
  SeriesPairs all;
  for (int j = 0; j < ranks.cols(); ++j) {
    for (int i = 0; i < j; ++i) {
      if (varies[i] && varies[j] && std::abs(correlation(i, j)) < 0.9999) {
        all.emplace_back(i, j);
      }
    }
  }
  SeriesPairs kept(std::min(all.size(), kMostPairs));
  for (std::size_t i = 0; i < kept.size(); ++i) {
    kept[i] = all[i * all.size() / kept.size()];
  }
  return kept;
}

Array student_scores(Index size, double df) {
  const StudentTable law(df);
  double last = 0;
  return rank_scores(size, [&](double p) { return last = law.upper_quantile(p, last); });
}

double student_margin(const Array& scaled, double df) {
  const Array terms = 1 + scaled.square();
  return terms.size() * student_log_constant(df) -
         0.5 * (df + 1) * sum_of_logs(terms.data(), terms.size());
}

double best_df(const std::function<double(double)>& log_likelihood, double least) {
  return 1 / golden_maximum([&](double inverse) { return log_likelihood(1 / inverse); },
                            1 / kMostCopulaDf, 1 / least, 0.002);
}

void to_signed_tails(const StudentTable& law, Matrix& values) {
  std::transform(values.data(), values.data() + values.size(), values.data(),
                 [&law](double t) { return std::copysign(law.survival(std::abs(t)).value, t); });
}

}  // namespace tailrisk

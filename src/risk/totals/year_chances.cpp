#include "risk/totals/year_chances.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "models/joint/rank_correlation.h"
#include "numeric/normal.h"

namespace tailrisk {

YearCopula::YearCopula(Index lines, Matrix correlation, double df)
    : lines_(lines), correlation_(std::move(correlation)) {
  if (!is_independent()) {
    loadings_ = loadings_of(correlation_).weights;
  }
  // Beyond this the t law is the normal one, to the accuracy of its table.
  if (df < 1e5) {
    student_.emplace(df);
  }
}

double YearCopula::upper_quantile(double chance) const {
  if (!student_) {
    return normal_upper_quantile(chance);
  }
  const double nearer = std::min(chance, 1 - chance);
  return std::copysign(student_->upper_quantile(nearer, std::sqrt(-2 * std::log(2 * nearer))),
                       0.5 - chance);
}

double YearCopula::survival(double score) const {
  if (!student_) {
    return 0.5 * std::erfc(score / std::sqrt(2.0));
  }
  const double nearer = student_->survival(std::abs(score)).value;
  return score > 0 ? nearer : 1 - nearer;
}

// Given one coordinate of a t vector, the others are t with one more degree of freedom.
void YearCopula::follow(Index leader, double chance, Random& random, Array& chances) const {
  if (is_independent()) {
    std::generate_n(chances.data(), lines_, [&] { return random.uniform(); });
    return;
  }
  chances.setZero();
  for (Index k = 0; k < loadings_.rows(); ++k) {
    chances += random.normal() * loadings_.row(k).array().transpose();
  }
  const double score = upper_quantile(chance);
  const double df = student_ ? student_->df() : 0;
  const double spread =
      student_ ? std::sqrt((df + score * score) / (2 * random.gamma(0.5 * (df + 1)))) : 1;
  const double own = chances[leader];
  for (Index line = 0; line < lines_; ++line) {
    const double rho = correlation_(line, leader);
    chances[line] =
        line == leader ? chance : survival(rho * score + spread * (chances[line] - rho * own));
  }
}

YearChances YearCopula::draw(Index years, bool weighted, Random random) const {
  YearChances drawn{Eigen::ArrayXXd(years, lines_), Array::Ones(years)};
  const Array led = Array::NullaryExpr(lines_, [&](Index line) {
    const Index count = (years + lines_ - 1 - line) / lines_;
    return static_cast<double>(count);
  });
  Array chances(lines_);
  for (Index year = 0; year < years; ++year) {
    const Index leader = year % lines_;
    const Index stratum = year / lines_;
    const double root = (static_cast<double>(stratum) + random.uniform()) / led[leader];
    const double chance = weighted ? std::min(root * root * root, 1 - kEpsilon) : random.uniform();
    follow(leader, chance, random, chances);
    chances[leader] = chance;
    drawn.chances.row(year) = chances.max(1e-100);
    if (weighted) {
      const auto density = [](double own) { return 1 / std::cbrt(own * own); };
      drawn.weights[year] = 1 / (led * chances.max(1e-100).unaryExpr(density)).sum();
    }
  }
  drawn.weights /= drawn.weights.mean();
  return drawn;
}

}  // namespace tailrisk

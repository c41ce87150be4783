#include "risk/totals/year_chances.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "models/joint/rank_correlation.h"
#include "numeric/normal.h"

namespace tailrisk {

YearCopula::YearCopula(Index lines, Matrix correlation, double df)
    : lines_(lines), correlation_(std::move(correlation)) {
  if (is_independent()) {
    return;
  }
  loadings_ = loadings_of(correlation_).weights;
  // Beyond this the t law is the normal one, to the accuracy of its table.
  if (df < 1e5) {
    student_.emplace(df);
  }
  scores_ = OctaveTable([this](double chance) { return upper_score(chance); }, 1e-3, 0.5);
}

double YearCopula::upper_score(double chance) const {
  return student_ ? student_->upper_quantile(chance, std::sqrt(-2 * std::log(2 * chance)))
                  : normal_upper_quantile(chance);
}

double YearCopula::upper_quantile(double chance) const {
  const double nearer = std::min(chance, 1 - chance);
  return std::copysign(scores_.has(nearer) ? scores_(nearer) : upper_score(nearer), 0.5 - chance);
}

double YearCopula::survival(double score) const {
  if (!student_) {
    return normal_survival(score);
  }
  const double nearer = student_->survival(std::abs(score)).value;
  return score > 0 ? nearer : 1 - nearer;
}

// Given one coordinate of a t vector, the others are t with one more degree of freedom.
void YearCopula::follow(Index leader, double chance, Random& random, Array& normals,
                        Array& chances) const {
  if (is_independent()) {
    std::generate_n(chances.data(), lines_, [&] { return random.uniform(); });
    return;
  }
  random.fill_normals(1, normals.size(), normals.data(), 1);
  for (Index line = 0; line < lines_; ++line) {
    chances[line] = (loadings_.col(line).array() * normals.head(loadings_.rows())).sum();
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
  Array normals(loadings_.rows() + loadings_.rows() % 2);
  for (Index year = 0; year < years; ++year) {
    const Index leader = year % lines_;
    const Index stratum = year / lines_;
    const double root = (static_cast<double>(stratum) + random.uniform()) / led[leader];
    const double chance = weighted ? std::min(root * root * root, 1 - kEpsilon) : random.uniform();
    if (lines_ > 1) {
      follow(leader, chance, random, normals, chances);
    }
    chances[leader] = chance;
    drawn.chances.row(year) = chances.max(1e-100);
    double density = 0;
    for (Index line = 0; weighted && line < lines_; ++line) {
      const double own = line == leader ? root : std::cbrt(drawn.chances(year, line));
      density += led[line] / (own * own);
    }
    drawn.weights[year] = weighted ? 1 / density : 1;
  }
  drawn.weights /= drawn.weights.mean();
  return drawn;
}

}  // namespace tailrisk

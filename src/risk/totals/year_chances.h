// How bad each line's year is: the tail probabilities of a batch of years, under a copula.
#ifndef TAILRISK_RISK_TOTALS_YEAR_CHANCES_H
#define TAILRISK_RISK_TOTALS_YEAR_CHANCES_H

#include <optional>

#include "numeric/octave_table.h"
#include "numeric/random.h"
#include "numeric/student_table.h"

namespace tailrisk {

struct YearChances {
  // A row for each year, and a column for each line.
  Eigen::ArrayXXd chances;
  // Their mean is 1.
  Array weights;
};

// The lines take turns to lead a year. The leader's chance is drawn first, and the others' given
// it. If the years are `weighted`, the leader's is the cube of a stratified uniform number, so that
// bad years get far more than their share. A year's weight is then the copula's density over that
// of the mixture of all leaders, which is at most 3 (Arbenz, Cambou and Hofert, 2014).
class YearCopula {
 public:
  // An empty matrix stands for independent lines.
  YearCopula(Index lines, Matrix correlation, double df);

  bool is_independent() const { return correlation_.size() == 0; }
  YearChances draw(Index years, bool weighted, Random random) const;

 private:
  void follow(Index leader, double chance, Random& random, Array& normals, Array& chances) const;
  double upper_quantile(double chance) const;
  // For a chance up to 1/2.
  double upper_score(double chance) const;
  double survival(double score) const;

  Index lines_;
  Matrix correlation_;
  Matrix loadings_;
  // None for the Gaussian copula.
  std::optional<StudentTable> student_;
  OctaveTable scores_;
};

}  // namespace tailrisk

#endif

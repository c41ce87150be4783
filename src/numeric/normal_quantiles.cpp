// The chance of a value under a level is summed over parallel lines in the direction in which the
// function rises. On each line it is a normal probability, up to the point at which the line
// crosses the level. That is smooth from line to line, so few lines give many digits.
#include "numeric/normal_quantiles.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "numeric/normal.h"
#include "numeric/order.h"
#include "numeric/root.h"

namespace tailrisk {
namespace {

using Scores = Eigen::Vector3d;
using ScoreFunction = std::function<double(const Scores&)>;

// Lines are this far apart, and this far from the origin at most.
constexpr double kLineStep = 0.7;
constexpr double kLineReach = 5;
// Where the function is far from linear, the direction is chosen again and the lines are made four
// times as many, at most this often.
constexpr int kRefinements = 2;
// Each line is evaluated at these points, which bracket its crossings.
constexpr std::array<double, 13> kLinePoints{-5.5, -4.5, -3.5, -2.6, -1.7, -0.8, 0,
                                             0.8,  1.7,  2.6,  3.5,  4.5,  5.5};

// The direction in which the ranks of the function rise. Ranks can be taken of infinite values.
Scores rising_direction(const ScoreFunction& value, int variables) {
  std::vector<Scores> points;
  std::vector<double> values;
  for (int code = 0; code < (variables == 3 ? 125 : 25); ++code) {
    const std::array<int, 3> digit{code % 5 - 2, code / 5 % 5 - 2,
                                   variables == 3 ? code / 25 - 2 : 0};
    points.emplace_back(1.2 * digit[0], 1.2 * digit[1], 1.2 * digit[2]);
    values.push_back(value(points.back()));
  }
  std::vector<double> weights(points.size());
  std::transform(points.begin(), points.end(), weights.begin(),
                 [](const Scores& z) { return std::exp(-0.25 * z.squaredNorm()); });
  Scores sum = Scores::Zero();
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (std::size_t j = 0; j < points.size(); ++j) {
      if (values[i] > values[j]) {
        sum += weights[i] * weights[j] * (points[i] - points[j]);
      }
    }
  }
  return sum.norm() > 1e-9 ? sum.normalized() : Scores::UnitX();
}

class Lines {
 public:
  Lines(const ScoreFunction& value, int variables, const Scores& along, int refinement)
      : value_(value), along_(along) {
    // The reflection that takes the first axis to the direction takes the others across it.
    const Scores mirror = (along_ + std::copysign(1.0, along_[0]) * Scores::UnitX()).normalized();
    const Scores first = Scores::UnitY() - 2 * mirror[1] * mirror;
    const Scores second = Scores::UnitZ() - 2 * mirror[2] * mirror;
    const double step =
        variables == 3 ? kLineStep / (1 << refinement) : kLineStep / (2 << (2 * refinement));
    const int most = static_cast<int>(kLineReach / step);
    const int across = variables == 3 ? most : 0;
    for (int i = -most; i <= most; ++i) {
      for (int j = -across; j <= across; ++j) {
        add_line(step * (i * first + j * second), (i + j) % 2 == 0);
      }
    }
    find_units();
  }

  struct Found {
    double value;
    // The error of its probability, estimated by using every other line.
    double error;
  };

  Found quantile(double prob) const {
    if (!(units_.unit > 0)) {
      return {units_.origin, 0};
    }
    const double score = -normal_upper_quantile(prob);
    double error = 0;
    const auto equation = [&](double level) {
      const std::array<double, 2> mass = mass_under(level);
      error = std::abs(mass[0] - mass[1]);
      return score + normal_upper_quantile(std::clamp(mass[0] + mass[1], 1e-15, 1 - 1e-15));
    };
    const double level = find_root_from(equation, std::asinh(score), 0.3, 600, 1e-6);
    return {units_.to_user(std::sinh(level)), std::isfinite(level) ? error : 0};
  }

  // The direction in which the function rises around this quantile: from the centre of mass of the
  // points under it to that of the rest.
  Scores direction_at(double prob) const {
    std::vector<Weighted> levels;
    for_each_point([&](const Scores& /*point*/, double level, double weight) {
      levels.push_back({level, weight});
    });
    const double border = weighted_quantiles(std::move(levels), Array::Constant(1, prob))[0];
    Scores sum = Scores::Zero();
    for_each_point([&](const Scores& point, double level, double weight) {
      if (prob < 0.5 ? level <= border : level >= border) {
        sum += weight * point;
      }
    });
    return sum.norm() > 1e-6 ? sum.normalized() : along_;
  }

 private:
  struct Line {
    Scores base;
    double weight;
    bool even;
    std::array<double, kLinePoints.size()> level;
  };

  template <class Visit>
  void for_each_point(Visit visit) const {
    for (const Line& line : lines_) {
      for (std::size_t k = 0; k < kLinePoints.size(); ++k) {
        visit(line.base + kLinePoints[k] * along_, line.level[k],
              line.weight * std::exp(-0.5 * kLinePoints[k] * kLinePoints[k]));
      }
    }
  }

  void add_line(const Scores& base, bool even) {
    if (base.norm() > kLineReach) {
      return;
    }
    Line line{base, std::exp(-0.5 * base.squaredNorm()), even, {}};
    for (std::size_t k = 0; k < kLinePoints.size(); ++k) {
      line.level[k] = value_(base + kLinePoints[k] * along_);
    }
    total_ += line.weight;
    lines_.push_back(line);
  }

  // Values are compared as asinh of their standardised size, which keeps interpolation useful near
  // a pole.
  double level_of(double value) const { return std::asinh(units_.to_standard(value)); }

  void find_units() {
    std::vector<Weighted> finite;
    for_each_point([&](const Scores& /*point*/, double value, double weight) {
      if (std::isfinite(value)) {
        finite.push_back({value, weight});
      }
    });
    if (finite.empty()) {
      units_ = {lines_[lines_.size() / 2].level[kLinePoints.size() / 2], 0};
      return;
    }
    const Array marks = weighted_quantiles(finite, (Array(5) << 0, 0.1, 0.5, 0.9, 1).finished());
    const double near = std::min(marks[3] - marks[2], marks[2] - marks[1]);
    units_ = {marks[2], near > 0 ? near : marks[4] - marks[0]};
    for (Line& line : lines_) {
      std::transform(line.level.begin(), line.level.end(), line.level.begin(),
                     [this](double value) { return level_of(value); });
    }
  }

  // The probability of a value under the level, summed over the odd lines and over the even ones.
  std::array<double, 2> mass_under(double level) const {
    std::array<double, 2> sum{};
    for (const Line& line : lines_) {
      double mass = line.level.back() <= level ? 1 : 0;
      for (std::size_t k = 0; k + 1 < kLinePoints.size(); ++k) {
        const bool rises = line.level[k] <= level;
        if (rises == (line.level[k + 1] <= level)) {
          continue;
        }
        const double sign = rises ? 1 : -1;
        const auto room = [&](double s) {
          return sign * (level - level_of(value_(line.base + s * along_)));
        };
        mass += sign * normal_cdf(find_root_between(
                           room, {kLinePoints[k], sign * (level - line.level[k])},
                           {kLinePoints[k + 1], sign * (level - line.level[k + 1])}, 1e-4));
      }
      sum[line.even ? 1 : 0] += line.weight / total_ * mass;
    }
    return sum;
  }

  const ScoreFunction& value_;
  Scores along_;
  std::vector<Line> lines_;
  double total_ = 0;
  Units units_;
};

}  // namespace

Array normal_quantiles(const ScoreFunction& value, int variables, const ArrayView& probs) {
  const Lines central(value, variables, rising_direction(value, variables), 0);
  return probs.unaryExpr([&](double prob) {
    const double allowed = 2e-6 + 4e-4 * std::min(prob, 1 - prob);
    Lines::Found found = central.quantile(prob);
    for (int refinement = 0; refinement <= kRefinements && found.error > allowed; ++refinement) {
      found = Lines(value, variables, central.direction_at(prob), refinement).quantile(prob);
    }
    return found.value;
  });
}

}  // namespace tailrisk

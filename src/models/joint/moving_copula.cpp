// After h days a path's Q is a sum of three matrices: beta^h times today's, a multiple of the long
// run's, and the weighted squares of the path's own scores. A day is the sum of a normal vector for
// each. The first two are the same for all paths, and the third has a rank of at most h, so no path
// needs a full matrix or a factorisation of its own.
#include "models/joint/moving_copula.h"

#include <algorithm>
#include <cmath>

#include "models/joint/student_pairs.h"

namespace tailrisk {
namespace {

// The third matrix, as a lower trapezoidal factor.
class OwnScores {
 public:
  void clear(Index series) {
    rank_ = 0;
    squares_.setZero(series);
  }

  // Its diagonal.
  const Array& squares() const { return squares_; }

  void add_draw(Random& random, Array& day) {
    normals_.resize(factor_.cols() + 1);
    random.fill_normals(1, rank_ + rank_ % 2, normals_.data(), 1);
    for (Index k = 0; k < rank_; ++k) {
      for (Index j = k; j < day.size(); ++j) {
        day[j] += normals_[k] * factor_(j, k);
      }
    }
  }

  // Becomes beta times itself plus the square of `news`, which Givens rotations use up.
  void take(double beta, Array& news) {
    const Index size = news.size();
    const double fading = std::sqrt(beta);
    squares_ = beta * squares_ + news.square();
    for (Index k = 0; k < rank_; ++k) {
      const double pivot = fading * factor_(k, k);
      const double length = std::sqrt(pivot * pivot + news[k] * news[k]);
      const double cosine = length > 0 ? pivot / length : 1;
      const double sine = length > 0 ? news[k] / length : 0;
      for (Index j = k; j < size; ++j) {
        const double old = fading * factor_(j, k);
        factor_(j, k) = cosine * old + sine * news[j];
        news[j] = cosine * news[j] - sine * old;
      }
    }
    if (rank_ < size) {
      if (rank_ == factor_.cols()) {
        factor_.conservativeResize(size, std::min(size, rank_ + 16));
      }
      factor_.col(rank_++) = news;
    }
  }

 private:
  Matrix factor_;
  Index rank_ = 0;
  Array squares_;
  Array normals_;
};

class MovingCopula final : public Dependence {
 public:
  MovingCopula(const CorrelationPath& history, const Matrix& state)
      : alpha_(history.fit().alpha),
        beta_(history.fit().beta),
        law_(history.df()),
        long_run_(history.fit().correlation),
        today_(cosines(state)),
        spread_(state.diagonal().cwiseSqrt()) {}

  Index series() const override { return spread_.size(); }
  std::unique_ptr<DependencePaths> paths() const override { return std::make_unique<Paths>(*this); }

  // It starts from the long run's correlations.
  Matrix sample(Index days, std::uint64_t seed) const override {
    std::vector<Random> streams = first_streams(seed);
    Matrix result(days, series());
    Matrix common(kLanes, series());
    CorrelatedNormals::Scratch work;
    OwnScores own;
    own.clear(series());
    Array values;
    for (Index day = 0; day < days; ++day) {
      if (day % kLanes == 0) {
        checkpoint();
        long_run_.draw(streams, Array::Ones(kLanes), common, work);
      }
      const double weight = std::pow(beta_, day) + long_run_weight(day);
      values = std::sqrt(weight) * common.row(day % kLanes);
      finish_day(Array::Constant(series(), weight), streams.front(), own, values);
      result.row(day) = values;
      move_on(own, values);
    }
    to_signed_tails(law_, result);
    return result;
  }

 private:
  struct Paths final : DependencePaths {
    explicit Paths(const MovingCopula& of) : copula(of) {}

    void draw(Index day, bool last, std::vector<Random>& streams, Matrix& signed_tails) override {
      const Index lanes = signed_tails.rows();
      const double kept = std::pow(copula.beta_, day);
      const double weight = copula.long_run_weight(day);
      copula.today_.draw(streams, Array::Constant(lanes, std::sqrt(kept)), signed_tails, work);
      if (day == 0) {
        draw_first(last, streams, signed_tails);
      } else {
        common.resizeLike(signed_tails);
        copula.long_run_.draw(streams, Array::Constant(lanes, std::sqrt(weight)), common, more);
        common += signed_tails * copula.spread_.matrix().asDiagonal();
        const Array variances = kept * copula.spread_.square() + weight;
        for (Index lane = 0; lane < lanes; ++lane) {
          values = common.row(lane);
          copula.finish_day(variances, streams[lane], own[lane], values);
          signed_tails.row(lane) = values;
          if (!last) {
            copula.move_on(own[lane], values);
          }
        }
      }
      to_signed_tails(copula.law_, signed_tails);
    }

    // All paths still have today's correlations.
    void draw_first(bool last, std::vector<Random>& streams, Matrix& normals) {
      const Index lanes = normals.rows();
      own.resize(lanes);
      Array mixing(lanes);
      for (Index lane = 0; lane < lanes; ++lane) {
        mixing[lane] = student_mixing(copula.law_, streams[lane]);
      }
      normals.array().colwise() *= mixing;
      for (Index lane = 0; !last && lane < lanes; ++lane) {
        own[lane].clear(copula.series());
        values = normals.row(lane);
        copula.move_on(own[lane], values);
      }
    }

    const MovingCopula& copula;
    Matrix common;
    std::vector<OwnScores> own;
    Array values;
    CorrelatedNormals::Scratch work;
    CorrelatedNormals::Scratch more;
  };

  double long_run_weight(Index day) const {
    return (1 - alpha_ / (1 - beta_)) * (1 - std::pow(beta_, day));
  }

  // From the normal values of the first two matrices, which have these variances, to the law's.
  void finish_day(const Array& variances, Random& random, OwnScores& own, Array& values) const {
    own.add_draw(random, values);
    values *= student_mixing(law_, random) * (variances + own.squares()).rsqrt();
  }

  void move_on(OwnScores& own, Array& values) const {
    values *= std::sqrt(alpha_ * (1 - 2 / law_.df()));
    own.take(beta_, values);
  }

  double alpha_;
  double beta_;
  StudentTable law_;
  CorrelatedNormals long_run_;
  CorrelatedNormals today_;
  // The root of the diagonal of today's Q.
  Array spread_;
};

}  // namespace

std::shared_ptr<const Dependence> moving_copula(const CorrelationPath& history) {
  return std::make_shared<MovingCopula>(history, history.state());
}

}  // namespace tailrisk

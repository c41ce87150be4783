#include "risk/scenarios/scenarios.h"

#include <algorithm>
#include <utility>

namespace tailrisk {

Asset::Asset(Forecast fitted, Index history)
    : forecast(std::move(fitted)),
      law(forecast.residuals, forecast.tail),
      days(history),
      reach_(0.5 * forecast.activity),
      per_activity_(1 / forecast.activity) {}

Asset Asset::unfiltered(const ArrayView& values) {
  Forecast plain;
  plain.process = GarchProcess::stationary({}, Eigen::Vector3d(1, 0, 0), 0, 1);
  plain.losses = plain.residuals = values;
  return {std::move(plain), values.size()};
}

Scenarios::Scenarios(const Portfolio& portfolio, std::uint64_t seed)
    : portfolio_(portfolio), seed_(seed), day_(kLanes, portfolio.weights.size()) {}

void Scenarios::start(const std::function<Index(Index)>& number) {
  streams_.clear();
  for (Index lane = 0; lane < kLanes; ++lane) {
    streams_.emplace_back(seed_, number(lane));
  }
  first_day_ = true;
}

const Matrix& Scenarios::next_day(bool last) {
  portfolio_.dependence.draw(streams_, day_, work_);
  if (!last) {
    filters_.resize(day_.size());
  }
  for (Index j = 0; j < day_.cols(); ++j) {
    const Asset& asset = portfolio_.assets[j];
    const GarchProcess& today = asset.forecast.process;
    double* loss = &day_(0, j);
    if (first_day_ && last) {
      const Units day{today.mean(), today.sigma()};
      std::transform(loss, loss + kLanes, loss, [&](double signed_tail) {
        return asset.moves(signed_tail) ? day.to_user(asset.innovation(signed_tail)) : 0;
      });
      continue;
    }
    GarchProcess* filter = &filters_[j * kLanes];
    if (first_day_) {
      std::fill_n(filter, kLanes, today);
    }
    for (Index lane = 0; lane < kLanes; ++lane) {
      loss[lane] = asset.moves(loss[lane]) ? filter[lane].advance(asset.innovation(loss[lane])) : 0;
    }
  }
  first_day_ = false;
  return day_;
}

const Matrix& Scenarios::positions(Index days) {
  sums_.setZero(kLanes, day_.cols());
  for (Index day = 1; day <= days; ++day) {
    sums_ += next_day(day == days);
  }
  for (Index j = 0; j < sums_.cols(); ++j) {
    sums_.col(j) *= portfolio_.weights[j];
  }
  return sums_;
}

void extend_totals(const Portfolio& portfolio, Index days, std::uint64_t seed, Index paths,
                   const Execution& execution, Array& totals) {
  const Index done = totals.size();
  totals.conservativeResize(paths);
  const Index share = kLanes * (2 + 4000 / (days * portfolio.weights.size()));
  parallel_for((paths - done + share - 1) / share, execution, [&](Index task) {
    Scenarios scenarios(portfolio, seed);
    const Index end = std::min(paths, done + (task + 1) * share);
    for (Index first = done + task * share; first < end; first += kLanes) {
      scenarios.start([first](Index lane) { return first + lane; });
      const Matrix& positions = scenarios.positions(days);
      auto own = totals.segment(first, std::min(kLanes, end - first));
      own.setZero();
      for (Index j = 0; j < positions.cols(); ++j) {
        own += positions.col(j).head(own.size()).array();
      }
    }
  });
}

}  // namespace tailrisk

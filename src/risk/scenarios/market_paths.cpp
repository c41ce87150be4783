#include "risk/scenarios/market_paths.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tailrisk {

PathLanes::PathLanes(const Market& market, const std::optional<Anchor>& anchor, std::uint64_t seed,
                     Index lanes)
    : market_(market),
      anchor_(anchor),
      seed_(seed),
      dependence_(market.dependence->paths()),
      day_(lanes, market.size()) {}

void PathLanes::start(const std::function<Index(Index)>& number) {
  streams_.clear();
  for (Index lane = 0; lane < day_.rows(); ++lane) {
    streams_.emplace_back(seed_, number(lane));
  }
  days_done_ = 0;
  if (anchor_ && anchor_->has_transfers()) {
    transfers_.setZero(day_.rows(), market_.size());
  }
}

const Matrix& PathLanes::next_day(bool last) {
  dependence_->draw(days_done_, last, streams_, day_);
  if (!last) {
    filters_.resize(day_.size());
  }
  for (Index j = 0; j < day_.cols(); ++j) {
    to_losses(j, last);
  }
  if (anchor_) {
    anchor_->apply(days_done_, day_, transfers_);
  }
  ++days_done_;
  return day_;
}

void PathLanes::to_losses(Index asset, bool last) {
  const Process& today = market_.assets[asset].forecast.process;
  const Index lanes = day_.rows();
  double* loss = &day_(0, asset);
  market_.assets[asset].to_innovations(loss, lanes);
  if (days_done_ == 0 && last) {
    const Units day{today->mean(), today->sigma()};
    std::transform(loss, loss + lanes, loss, [&day](double innovation) {
      return std::isnan(innovation) ? 0 : day.to_user(innovation);
    });
    return;
  }
  Process* filter = &filters_[asset * lanes];
  if (days_done_ == 0) {
    std::fill_n(filter, lanes, today);
  }
  for (Index lane = 0; lane < lanes; ++lane) {
    loss[lane] = std::isnan(loss[lane]) ? 0 : filter[lane]->advance(loss[lane]);
  }
}

double MarketPaths::usual_size() const {
  double size = 0;
  for (Index j = 0; j < market_.size(); ++j) {
    size += std::abs(book_.weights[j]) * market_.assets[j].forecast.usual_size();
  }
  return size;
}

// The laws of many assets do not fit the cache, so each is read for many paths at once. Over
// several days each lane needs a copy of every filter.
Index MarketPaths::lanes() const {
  return horizon_.days == 1 && market_.size() >= 64 ? 8 * kLanes : kLanes;
}

// Few enough that a block stays in the cache. A call of `revalue` has a cost of its own, and so
// takes as many as fit into a few megabytes.
Index MarketPaths::task_size() const {
  if (book_.revalue) {
    const Index columns = market_.size() + book_.sensitivities.cols();
    return lanes() * std::max<Index>(std::min<Index>(1000000 / columns, 4096) / lanes(), 1);
  }
  return std::max(lanes(),
                  kLanes * (2 + std::min<Index>(4000 / horizon_.days, 256) / market_.size()));
}

ScenarioBlock MarketPaths::draw(const std::vector<Index>& numbers) const {
  const auto count = static_cast<Index>(numbers.size());
  Matrix sums = Matrix::Zero(count, market_.size());
  Matrix transfers(anchor_ && anchor_->has_transfers() ? count : 0, market_.size());
  PathLanes paths(market_, anchor_, horizon_.seed, lanes());
  for (Index first = 0; first < count; first += lanes()) {
    const Index used = std::min(lanes(), count - first);
    paths.start([&](Index lane) { return numbers[first + std::min(lane, used - 1)]; });
    for (Index day = 1; day <= horizon_.days; ++day) {
      checkpoint_after(lanes() * day * market_.size());
      const Matrix& losses = paths.next_day(day == horizon_.days);
      for (Index j = 0; j < sums.cols(); ++j) {
        horizon_.holdings[j].add_day(sums.col(j).segment(first, used), losses.col(j).head(used));
      }
    }
    if (transfers.size() > 0) {
      transfers.middleRows(first, used) = paths.transfers().topRows(used);
    }
  }
  for (Index j = 0; j < sums.cols(); ++j) {
    horizon_.holdings[j].finish(sums.col(j));
  }
  return book_.value(std::move(sums), transfers);
}

}  // namespace tailrisk

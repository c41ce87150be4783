// Simulated futures of a market. A path follows from the seed and its number alone.
#ifndef TAILRISK_RISK_SCENARIOS_MARKET_PATHS_H
#define TAILRISK_RISK_SCENARIOS_MARKET_PATHS_H

#include <optional>
#include <utility>
#include <vector>

#include "risk/scenarios/anchor.h"
#include "risk/scenarios/book.h"

namespace tailrisk {

// Moves paths on together, a day at a time.
class PathLanes {
 public:
  // The market and the anchor must outlive it.
  PathLanes(const Market& market, const std::optional<Anchor>& anchor, std::uint64_t seed,
            Index lanes = kLanes);

  // The path in each lane is number(lane).
  void start(const std::function<Index(Index)>& number);
  // The losses of the coming day, with a row for each lane and a column for each asset. After the
  // `last` day the filters need not move on.
  const Matrix& next_day(bool last);
  // The anchor's, over the days since the start; empty if it has none.
  const Matrix& transfers() const { return transfers_; }

 private:
  void to_losses(Index asset, bool last);

  const Market& market_;
  const std::optional<Anchor>& anchor_;
  std::uint64_t seed_;
  std::unique_ptr<DependencePaths> dependence_;
  std::vector<Random> streams_;
  // Lane by lane within each asset; in use from the second day on.
  std::vector<Process> filters_;
  Index days_done_ = 0;
  Matrix day_;
  Matrix transfers_;
};

// A book's losses over the horizon. The market must outlive it.
class MarketPaths : public Scenarios {
 public:
  MarketPaths(const Market& market, Book book, Horizon horizon, std::optional<Anchor> anchor)
      : market_(market),
        book_(std::move(book)),
        horizon_(std::move(horizon)),
        anchor_(std::move(anchor)) {}

  Index components() const override { return book_.components(); }
  bool repeats() const override { return true; }
  double usual_size() const override;
  Index task_size() const override;
  ScenarioBlock draw(const std::vector<Index>& numbers) const override;

 private:
  Index lanes() const;

  const Market& market_;
  Book book_;
  Horizon horizon_;
  std::optional<Anchor> anchor_;
};

}  // namespace tailrisk

#endif

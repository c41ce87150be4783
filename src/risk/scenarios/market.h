// Assets with their filters and their dependence, as they stand after the last day.
#ifndef TAILRISK_RISK_SCENARIOS_MARKET_H
#define TAILRISK_RISK_SCENARIOS_MARKET_H

#include <memory>
#include <vector>

#include "models/joint/dependence.h"
#include "risk/forecast/forecast.h"

namespace tailrisk {

struct Asset {
  // `history` counts the days of its sample, apart from halts.
  Asset(Forecast fitted, Index history);

  // A series without volatility, whose losses are drawn from `values`.
  static Asset unfiltered(const ArrayView& values);

  // In thin trade, the price does not move on the draws nearest the median.
  bool moves(double signed_tail) const {
    return forecast.activity == 1 || std::abs(signed_tail) < reach_;
  }
  double innovation(double signed_tail) const { return law.at(signed_tail * per_activity_); }
  // The same in place, with NaN where the price does not move.
  void to_innovations(double* signed_tails, Index count) const;

  Forecast forecast;
  Innovations law;
  Index days;

 private:
  double reach_;
  double per_activity_;
};

// The days that all assets have, with a row for each and a column for each asset.
struct MarketHistory {
  Matrix residuals;
  // The dependence was fitted to so many of the first.
  Index fitted = 0;

  // Only an anchor needs the rest. A constant asset has no volatility.
  Matrix losses{};
  Matrix sigma{};
  // Those of the coming day.
  Array next_mean{};
  Array next_sigma{};
};

struct Market {
  std::vector<Asset> assets;
  DependenceFit fit;
  std::shared_ptr<const Dependence> dependence;

  Index size() const { return static_cast<Index>(assets.size()); }
};

Market join_assets(std::vector<Asset> assets, DependenceFit fit, const MarketHistory& history);

// One bootstrap replicate: filters, tails and dependence are fitted to a history that is simulated
// from the market, and then run over the real one. Empty if the sample has no fit.
std::optional<Market> refit_market(const Market& fitted, const MarketHistory& history,
                                   Random& random);

}  // namespace tailrisk

#endif

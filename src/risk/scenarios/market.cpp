#include "risk/scenarios/market.h"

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
  plain.losses = plain.residuals = values;
  return {std::move(plain), values.size()};
}

void Asset::to_innovations(double* signed_tails, Index count) const {
  if (forecast.activity == 1) {
    law.at_each(signed_tails, count);
    return;
  }
  std::transform(signed_tails, signed_tails + count, signed_tails, [this](double signed_tail) {
    return moves(signed_tail) ? innovation(signed_tail) : kNaN;
  });
}

Market join_assets(std::vector<Asset> assets, DependenceFit fit, const MarketHistory& history) {
  auto dependence = dependence_after(fit, history.residuals, history.fitted);
  return {std::move(assets), std::move(fit), std::move(dependence)};
}

std::optional<Market> refit_market(const Market& fitted, const MarketHistory& history,
                                   Random& random) {
  // No filter runs over fewer days.
  constexpr Index kLeastMoves = 10;
  Index longest = 0;
  for (const Asset& asset : fitted.assets) {
    longest = std::max(longest, asset.days);
  }
  const Matrix sample = fitted.dependence->sample(longest, random.bits());
  Matrix residuals = Matrix::Zero(history.fitted, sample.cols());
  std::vector<Asset> assets;
  assets.reserve(sample.cols());
  for (const Asset& asset : fitted.assets) {
    const auto j = static_cast<Index>(assets.size());
    Array innovations(asset.days);
    Index moves = 0;
    for (Index day = 0; day < asset.days; ++day) {
      if (asset.moves(sample(day, j))) {
        innovations[moves++] = asset.innovation(sample(day, j));
      }
    }
    auto refit = moves < kLeastMoves ? std::nullopt
                                     : refit_forecast(asset.forecast, innovations.head(moves));
    if (!refit) {
      return std::nullopt;
    }
    for (Index day = 0, move = 0; day < history.fitted; ++day) {
      residuals(day, j) = asset.moves(sample(day, j)) ? refit->residuals[move++] : 0;
    }
    assets.emplace_back(std::move(*refit), asset.days);
  }
  return join_assets(std::move(assets), fit_dependence(fitted.fit.kind, residuals), history);
}

}  // namespace tailrisk

// What the history of a book's one series says about its coming day. It joins two forecasts of each
// day: that of the assets with their moving correlations, and that of a filter of the series
// itself. Two signals of the whole market adjust the scale.
//
// That filter is the path-dependent one, whatever the assets have. Its fit changes smoothly with
// the weights. A GARCH fit can leap to another peak, and a tiny trade would then seem to change the
// risk.
#ifndef TAILRISK_RISK_SCENARIOS_BOOK_SERIES_H
#define TAILRISK_RISK_SCENARIOS_BOOK_SERIES_H

#include <optional>

#include "risk/scenarios/market.h"

namespace tailrisk {

// The share of the worst days whose mean loss measures the size of a book's risk.
inline constexpr double kAnchorShare = 0.15;

// The entries of an outlook: the coming day's mean; the log of its mean loss beyond that on the
// worst days; and the log of how much further than usual its scale lies above that of the assets
// alone.
struct OutlookEntry {
  enum : Index { kMean, kLogSize, kLogExcess, kCount };
};
using Outlook = Eigen::Array<double, OutlookEntry::kCount, 1>;

class BookSeries {
 public:
  // The history must outlive it.
  BookSeries(const MarketHistory& history, const DependenceFit& fit, const Array& weights);

  // Empty if the series has no volatility, or no filter.
  const std::optional<Outlook>& outlook() const { return outlook_; }
  // These two need an outlook. The regression of each asset's coming day on the book's:
  Array slopes() const;
  // and the derivatives of the outlook, with a column for the weight of each asset.
  Matrix gradient(const Execution& execution) const;

 private:
  // With so much more of one asset.
  std::optional<Outlook> outlook_with(Index asset, double more) const;

  const MarketHistory& history_;
  Array weights_;
  // A row for each day and one for the coming day, and a column for each asset: its mean, standard
  // deviation, and covariance with the book.
  Matrix mean_;
  Matrix spread_;
  Matrix covariance_;
  // For the same days, by the assets: the book's mean and variance, and the market's signals.
  Array book_mean_;
  Array book_variance_;
  Matrix signals_;
  // Without the constant assets, whose losses add up to `steady_`.
  Array losses_;
  double steady_ = 0;
  std::optional<Outlook> outlook_;
};

}  // namespace tailrisk

#endif

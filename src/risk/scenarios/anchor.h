// Stretches scenarios in the direction of a book, so that its coming day has the mean and the size
// that BookSeries finds. What is uncorrelated with the book stays as it was drawn.
#ifndef TAILRISK_RISK_SCENARIOS_ANCHOR_H
#define TAILRISK_RISK_SCENARIOS_ANCHOR_H

#include "risk/scenarios/book.h"
#include "risk/scenarios/book_series.h"

namespace tailrisk {

class Anchor {
 public:
  // The series has an outlook. `shortfall` is the book's on the coming day without an anchor, at
  // kAnchorShare.
  Anchor(const BookSeries& series, const MarketHistory& history, const Book& book,
         double shortfall);

  // False if the scenarios have no size that could be stretched.
  bool holds() const { return std::isfinite(log_stretch_); }

  // The stretch depends on the weights, so a position's marginal risk is not just its mean loss in
  // the anchored tail. This prepares the transfers that make up the difference. `marginals` are the
  // derivatives of `shortfall`.
  void differentiate(const BookSeries& series, const Array& marginals, const Execution& execution);
  bool has_transfers() const { return gradient_.size() > 0; }

  // A linear book's loss on the coming day, from that without the anchor.
  Array first_day(const Array& totals) const;
  // Changes the assets' losses on a day of the paths, counted from 0, and adds to the `transfers`
  // if it has any. Their weighted sum stays zero.
  void apply(Index day, Matrix& losses, Matrix& transfers) const;

 private:
  Array weights_;
  // The share of the anchor that is applied. The series says little of a book that is far from
  // linear, and a stretch in its direction would distort the options.
  double strength_;
  Array slopes_;
  // Each asset's mean loss on the coming day, and on an average day.
  Array next_mean_;
  Array usual_mean_;
  Outlook outlook_;
  // Of the book by its assets: the coming day's mean, and the shortfall less that.
  double mean_;
  double size_;
  double log_stretch_;
  // As BookSeries::gradient(), with the log stretch in place of the log size.
  Matrix gradient_;
};

}  // namespace tailrisk

#endif

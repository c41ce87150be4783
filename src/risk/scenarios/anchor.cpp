#include "risk/scenarios/anchor.h"

#include <cmath>

#include "numeric/linear.h"

namespace tailrisk {
namespace {

// The share of an unusual gap between the two forecasts that is left a day later, in real books.
constexpr double kGapPersistence = 0.92;

}  // namespace

Anchor::Anchor(const BookSeries& series, const MarketHistory& history, const Book& book,
               double shortfall)
    : weights_(book.weights),
      strength_(std::pow(book.linearity, 4)),
      slopes_(series.slopes()),
      next_mean_(history.next_mean),
      usual_mean_(history.losses.topRows(history.fitted).colwise().mean()),
      outlook_(series.outlook().value_or(Outlook::Constant(kNaN))),
      mean_((weights_ * next_mean_).sum()),
      size_(shortfall - mean_),
      log_stretch_(outlook_[OutlookEntry::kLogSize] - std::log(size_)) {}

// Doubling all weights doubles the mean and leaves the stretch alone. The errors of the differences
// are put right so that the derivatives say the same.
void Anchor::differentiate(const BookSeries& series, const Array& marginals,
                           const Execution& execution) {
  gradient_ = series.gradient(execution);
  gradient_.row(OutlookEntry::kLogSize) -= ((marginals - next_mean_) / size_).matrix().transpose();
  Vector error = product(gradient_, weights_);
  error[OutlookEntry::kMean] -= outlook_[OutlookEntry::kMean];
  gradient_ -= error.lazyProduct(slopes_.matrix().transpose());
}

Array Anchor::first_day(const Array& totals) const {
  return outlook_[OutlookEntry::kMean] + std::exp(log_stretch_) * (totals - mean_);
}

void Anchor::apply(Index day, Matrix& losses, Matrix& transfers) const {
  const double faded = 1 - std::pow(kGapPersistence, day);
  const double stretch =
      std::exp(strength_ * (log_stretch_ - faded * outlook_[OutlookEntry::kLogExcess]));
  const double shift = day == 0 ? strength_ * (outlook_[OutlookEntry::kMean] - mean_) : 0;
  const Array& centre = day == 0 ? next_mean_ : usual_mean_;
  const Array shock = product(losses, weights_).array() - (weights_ * centre).sum();
  const Array change = shift + (stretch - 1) * shock;
  for (Index j = 0; j < losses.cols(); ++j) {
    auto loss = losses.col(j).array();
    if (has_transfers()) {
      const auto slope = gradient_.col(j);
      const double by_stretch =
          stretch * (slope[OutlookEntry::kLogSize] - faded * slope[OutlookEntry::kLogExcess]);
      const double by_shift = day == 0 ? slope[OutlookEntry::kMean] - centre[j] : 0;
      transfers.col(j).array() += strength_ * (by_shift + by_stretch * shock) +
                                  (stretch - 1) * (loss - centre[j]) - slopes_[j] * change;
    }
    loss += slopes_[j] * change;
  }
}

}  // namespace tailrisk

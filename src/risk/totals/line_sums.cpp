#include "risk/totals/line_sums.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/elementary.h"

namespace tailrisk {
namespace {

class DirectSums : public LineSums {
 public:
  DirectSums(std::vector<Claims> lines, Payout payout)
      : lines_(std::move(lines)), payout_(std::move(payout)) {
    for (const Claims& line : lines_) {
      amounts_.emplace_back(std::make_shared<Claims>(line), payout_);
    }
  }

  Frame frame() const override;
  double guess_quantile(double p) const override;
  double layer(double attachment, double limit) const override;
  double log_none_above(double amount) const override;
  double deviation() const override;
  Transformer transformer(double width) const override;

 private:
  struct Bulk {
    double mean = 0;
    double deviation = 0;
  };

  // The total with each line's amounts capped at the value that `count` a year exceed.
  Bulk capped_moments(double count) const;

  std::vector<Claims> lines_;
  Payout payout_;
  std::vector<PayoutLaw> amounts_;
};

Frame DirectSums::frame() const {
  Frame found{0, 0, payout_.plateau()};
  double count = 0;
  for (std::size_t i = 0; i < lines_.size(); ++i) {
    count += amounts_[i].survival(0);
    found.mixed = found.mixed || lines_[i].counts().mixed;
    const Atoms* observed = lines_[i].observed();
    if (observed != nullptr && found.spacing > 0) {
      const Array paid = observed->value.unaryExpr(payout_);
      found.spacing = (paid == 0 || paid == found.spacing).all() ? found.spacing : 0;
    }
  }
  // The lower tail of a sum of positive amounts is lighter than the normal law's.
  if (count > 100) {
    const Bulk bulk = capped_moments(10);
    found.floor = std::max(bulk.mean - 10 * bulk.deviation, 0.0);
    found.least_width = found.floor > 0 ? 16 * bulk.deviation : 0;
  }
  return found;
}

DirectSums::Bulk DirectSums::capped_moments(double count) const {
  Bulk total;
  for (std::size_t i = 0; i < lines_.size(); ++i) {
    const double cap = count < amounts_[i].survival(0) ? amounts_[i].quantile(count) : 0;
    if (cap > 0) {
      const auto sums = AmountTable(lines_[i], payout_, cap).moments();
      const double variance = sums[1] + lines_[i].counts().dispersion * sums[0] * sums[0];
      total = {total.mean + cap * sums[0], std::hypot(total.deviation, cap * std::sqrt(variance))};
    }
  }
  return total;
}

double DirectSums::layer(double attachment, double limit) const {
  double sum = 0;
  for (const PayoutLaw& amounts : amounts_) {
    sum += amounts.layer(attachment, limit);
  }
  return sum;
}

double DirectSums::log_none_above(double amount) const {
  double log_none = 0;
  for (std::size_t i = 0; i < lines_.size(); ++i) {
    const double count = amounts_[i].survival(amount);
    log_none -= count * log1p_ratio(lines_[i].counts().dispersion * count);
  }
  return log_none;
}

// The mean plus a normal quantile of the bulk and the quantile of the largest claim, added in
// squares.
double DirectSums::guess_quantile(double p) const {
  double count = 0;
  for (const PayoutLaw& amounts : amounts_) {
    count = std::max(count, std::min(p, 0.5 * amounts.survival(0)));
  }
  double largest = 0;
  for (const PayoutLaw& amounts : amounts_) {
    largest = std::max(largest, count < amounts.survival(0) ? amounts.quantile(count) : 0);
  }
  if (!std::isfinite(largest)) {
    return kInf;
  }
  const Bulk bulk = capped_moments(count);
  return bulk.mean + std::hypot(largest, std::sqrt(-2 * std::log(p)) * bulk.deviation);
}

// Beyond a far cap, each tail is taken as generalized Pareto.
double DirectSums::deviation() const {
  double total = 0;
  for (std::size_t i = 0; i < lines_.size(); ++i) {
    const PayoutLaw& amounts = amounts_[i];
    const double shape = payout_.far_share() > 0 ? lines_[i].shape() : 0;
    const double count = amounts.survival(0);
    if (count == 0) {
      continue;
    }
    if (shape >= 0.5) {
      return kInf;
    }
    const double cap = amounts.quantile(1e-20 * count);
    const double rest = amounts.layer(cap, kInf) / cap;
    const double mean = amounts.layer(0, kInf) / cap;
    const double excess = rest > 0 ? rest / amounts.survival(cap) : 0;
    const double squares = AmountTable(lines_[i], payout_, cap).moments()[1] +
                           2 * rest * (1 + excess * (1 - shape) / (1 - 2 * shape));
    total =
        std::hypot(total, cap * std::sqrt(squares + lines_[i].counts().dispersion * mean * mean));
  }
  return total;
}

Transformer DirectSums::transformer(double width) const {
  std::vector<AmountTable> tables;
  tables.reserve(lines_.size());
  for (const Claims& line : lines_) {
    tables.emplace_back(line, payout_, width);
  }
  return [this, tables = std::move(tables)](Grid& grid) {
    Transform total;
    for (std::size_t i = 0; i < tables.size(); ++i) {
      total.add(grid.transform(tables[i], lines_[i].counts()));
    }
    return total;
  };
}

}  // namespace

SharedSums line_sums(std::vector<Claims> lines, Payout payout) {
  return std::make_shared<DirectSums>(std::move(lines), std::move(payout));
}

}  // namespace tailrisk

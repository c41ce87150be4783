#include "risk/totals/line_sums.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tailrisk {
namespace {

class DirectSums : public LineSums {
 public:
  explicit DirectSums(std::vector<Amounts> lines) : lines_(std::move(lines)) {}

  Index size() const override { return static_cast<Index>(lines_.size()); }
  const Amounts& line(Index which) const override { return lines_.at(which); }
  Frame frame() const override;
  double guess_quantile(double p) const override;
  double guess_largest(double count) const override;
  double nearest_break(double amount) const override;
  double layer(double attachment, double limit) const override;
  double log_none_above(double amount) const override;
  double log_none_reaching(double amount) const override;
  double deviation() const override;
  Transformer transformer(double width) const override;
  Transformer atomic_transformer(double width, const AtomChoice& choice) const override;

 private:
  struct Bulk {
    double mean = 0;
    double deviation = 0;
  };

  // The total with each line's amounts capped at the value that `count` a year exceed.
  Bulk capped_moments(double count) const;

  std::vector<Amounts> lines_;
};

Frame DirectSums::frame() const {
  Frame found;
  double count = 0;
  double atoms = 0;
  double log_atomic = 0;
  for (const Amounts& amounts : lines_) {
    const double own = amounts.survival(0);
    const double own_atoms = amounts.masses().weight.sum();
    count += own;
    atoms += own_atoms;
    log_atomic += amounts.log_none(std::max(own - own_atoms, 0.0));
    found.mixed = found.mixed || amounts.counts().mixed;
  }
  found.atomic = atoms > 0 ? std::exp(log_atomic) : 0;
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
  for (const Amounts& amounts : lines_) {
    const double cap = count < amounts.survival(0) ? amounts.quantile(count) : 0;
    if (cap > 0) {
      const auto sums = AmountTable(amounts, cap).moments();
      const double variance = sums[1] + amounts.counts().dispersion * sums[0] * sums[0];
      total = {total.mean + cap * sums[0], std::hypot(total.deviation, cap * std::sqrt(variance))};
    }
  }
  return total;
}

double DirectSums::layer(double attachment, double limit) const {
  double sum = 0;
  for (const Amounts& amounts : lines_) {
    sum += amounts.layer(attachment, limit);
  }
  return sum;
}

double DirectSums::log_none_above(double amount) const {
  double log_none = 0;
  for (const Amounts& amounts : lines_) {
    log_none += amounts.log_none(amounts.survival(amount));
  }
  return log_none;
}

double DirectSums::log_none_reaching(double amount) const {
  double log_none = 0;
  for (const Amounts& amounts : lines_) {
    log_none += amounts.log_none(amounts.reaching(amount));
  }
  return log_none;
}

double DirectSums::guess_largest(double count) const {
  double largest = 0;
  for (const Amounts& amounts : lines_) {
    largest = std::max(largest, count < amounts.survival(0) ? amounts.quantile(count) : 0);
  }
  return largest;
}

double DirectSums::nearest_break(double amount) const {
  double nearest = 0;
  for (const Amounts& amounts : lines_) {
    nearest = nearer_to(amount, nearest, amounts.nearest_break(amount));
  }
  return nearest;
}

// The mean plus a normal quantile of the bulk and the quantile of the largest claim, added in
// squares.
double DirectSums::guess_quantile(double p) const {
  double count = 0;
  for (const Amounts& amounts : lines_) {
    count = std::max(count, std::min(p, 0.5 * amounts.survival(0)));
  }
  const double largest = guess_largest(count);
  if (!std::isfinite(largest)) {
    return kInf;
  }
  const Bulk bulk = capped_moments(count);
  return bulk.mean + std::hypot(largest, std::sqrt(-2 * std::log(p)) * bulk.deviation);
}

// Beyond a far cap, each tail is taken as generalized Pareto.
double DirectSums::deviation() const {
  double total = 0;
  for (const Amounts& amounts : lines_) {
    const double shape = amounts.shape();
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
    // At the end of a bounded law, rounding can leave a rest that no claim reaches.
    const double beyond = amounts.survival(cap);
    const double excess = rest > 0 && beyond > 0 ? rest / beyond : 0;
    const double squares = AmountTable(amounts, cap).moments()[1] +
                           2 * rest * (1 + excess * (1 - shape) / (1 - 2 * shape));
    total = std::hypot(total, cap * std::sqrt(squares + amounts.counts().dispersion * mean * mean));
  }
  return total;
}

Transformer DirectSums::transformer(double width) const {
  std::vector<AmountTable> tables;
  tables.reserve(lines_.size());
  for (const Amounts& line : lines_) {
    tables.emplace_back(line, width);
  }
  return [this, tables = std::move(tables)](Grid& grid) {
    Transform total;
    for (std::size_t i = 0; i < tables.size(); ++i) {
      total.add(grid.transform(tables[i], lines_[i].counts()));
    }
    return total;
  };
}

Transformer DirectSums::atomic_transformer(double width, const AtomChoice& choice) const {
  return [this, width, choice](Grid& grid) {
    Transform total;
    for (const Amounts& amounts : lines_) {
      total.add(AtomicLine(amounts, choice).transform(grid, width));
    }
    return total;
  };
}

}  // namespace

SharedSums line_sums(std::vector<Amounts> lines) {
  return std::make_shared<DirectSums>(std::move(lines));
}

}  // namespace tailrisk

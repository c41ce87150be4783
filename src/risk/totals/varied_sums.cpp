#include "risk/totals/varied_sums.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <map>
#include <optional>
#include <tuple>
#include <utility>

namespace tailrisk {
namespace {

template <class Key, class Value, class Compute>
const Value& remembered(std::map<Key, Value>& known, const Key& key, Compute compute) {
  const auto found = known.find(key);
  return found != known.end() ? found->second : known.emplace(key, compute()).first->second;
}

// A NaN compares equal to every key of a map, so numbers go in by their bits.
std::uint64_t key_of(double x) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &x, sizeof bits);
  return bits;
}

class RememberedSums : public LineSums {
 public:
  explicit RememberedSums(SharedSums sums) : sums_(std::move(sums)) {}

  Index size() const override { return sums_->size(); }
  const Amounts& line(Index which) const override { return sums_->line(which); }
  Frame frame() const override { return frame_ ? *frame_ : frame_.emplace(sums_->frame()); }
  double guess_quantile(double p) const override {
    return remembered(guesses_, key_of(p), [&] { return sums_->guess_quantile(p); });
  }
  double guess_largest(double count) const override {
    return remembered(largest_, key_of(count), [&] { return sums_->guess_largest(count); });
  }
  double nearest_break(double amount) const override {
    return remembered(breaks_, key_of(amount), [&] { return sums_->nearest_break(amount); });
  }
  double layer(double attachment, double limit) const override {
    return remembered(layers_, {key_of(attachment), key_of(limit)},
                      [&] { return sums_->layer(attachment, limit); });
  }
  double log_none_above(double amount) const override {
    return remembered(chances_, key_of(amount), [&] { return sums_->log_none_above(amount); });
  }
  double log_none_reaching(double amount) const override {
    return remembered(reached_, key_of(amount), [&] { return sums_->log_none_reaching(amount); });
  }
  double deviation() const override {
    return deviation_ ? *deviation_ : deviation_.emplace(sums_->deviation());
  }
  Transformer transformer(double width) const override {
    return [this, width](Grid& grid) {
      return remembered(transforms_, {key_of(width), grid.size(), grid.shifts()},
                        [&] { return sums_->transformer(width)(grid); });
    };
  }
  Transformer atomic_transformer(double width, const AtomChoice& choice) const override {
    return [this, width, choice](Grid& grid) {
      return remembered(atomic_, {key_of(width), grid.size(), choice},
                        [&] { return sums_->atomic_transformer(width, choice)(grid); });
    };
  }

 private:
  using Key = std::uint64_t;

  SharedSums sums_;
  mutable std::optional<Frame> frame_;
  mutable std::optional<double> deviation_;
  mutable std::map<Key, double> guesses_;
  mutable std::map<Key, double> largest_;
  mutable std::map<Key, double> breaks_;
  mutable std::map<Key, double> chances_;
  mutable std::map<Key, double> reached_;
  mutable std::map<std::pair<Key, Key>, double> layers_;
  mutable std::map<std::tuple<Key, Index, bool>, Transform> transforms_;
  mutable std::map<std::tuple<Key, Index, AtomChoice>, Transform> atomic_;
};

// All lines, less one of them as it was, plus that line as it is now.
class ChangedSums : public LineSums {
 public:
  ChangedSums(SharedSums all, Index changed, SharedSums before, SharedSums after)
      : all_(std::move(all)),
        changed_(changed),
        before_(std::move(before)),
        after_(std::move(after)) {}

  Index size() const override { return all_->size(); }
  const Amounts& line(Index which) const override {
    return which == changed_ ? after_->line(0) : all_->line(which);
  }
  const LineSums& reference() const override { return *all_; }
  Frame frame() const override { return all_->frame(); }
  double guess_quantile(double p) const override { return all_->guess_quantile(p); }
  double guess_largest(double count) const override { return all_->guess_largest(count); }
  double nearest_break(double amount) const override { return all_->nearest_break(amount); }
  double layer(double attachment, double limit) const override {
    return all_->layer(attachment, limit) - before_->layer(attachment, limit) +
           after_->layer(attachment, limit);
  }
  double log_none_above(double amount) const override {
    return all_->log_none_above(amount) - before_->log_none_above(amount) +
           after_->log_none_above(amount);
  }
  double log_none_reaching(double amount) const override {
    return all_->log_none_reaching(amount) - before_->log_none_reaching(amount) +
           after_->log_none_reaching(amount);
  }
  double deviation() const override {
    const double all = all_->deviation();
    if (all == 0 || std::isinf(all)) {
      return std::max(all, after_->deviation());
    }
    const double share = before_->deviation() / all;
    return std::hypot(all * std::sqrt(std::max(1 - share * share, 0.0)), after_->deviation());
  }
  Transformer transformer(double width) const override {
    return combined(all_->transformer(width), before_->transformer(width),
                    after_->transformer(width));
  }
  Transformer atomic_transformer(double width, const AtomChoice& choice) const override {
    return combined(all_->atomic_transformer(width, choice),
                    before_->atomic_transformer(width, choice),
                    after_->atomic_transformer(width, choice));
  }

 private:
  static Transformer combined(Transformer all, Transformer before, Transformer after) {
    return
        [all = std::move(all), before = std::move(before), after = std::move(after)](Grid& grid) {
          Transform total = all(grid);
          total.add(before(grid), -1);
          total.add(after(grid));
          return total;
        };
  }

  SharedSums all_;
  Index changed_;
  SharedSums before_;
  SharedSums after_;
};

}  // namespace

VariedSums::VariedSums(const std::vector<Amounts>& lines)
    : all_(std::make_shared<RememberedSums>(line_sums(lines))) {
  each_.reserve(lines.size());
  for (const Amounts& line : lines) {
    each_.push_back(lines.size() == 1 ? all_ : std::make_shared<RememberedSums>(line_sums({line})));
  }
}

SharedSums VariedSums::with_line(std::size_t line, const Amounts& amounts) const {
  return std::make_shared<ChangedSums>(all_, line, each_[line], line_sums({amounts}));
}

}  // namespace tailrisk

#include "numeric/product_limit.h"

#include <algorithm>
#include <cmath>

#include "numeric/order.h"

namespace tailrisk {
namespace {

constexpr ProductLimit::Step kFirstStep{-kInf, 1, 0, 0};

template <class Values>
Values picked(const Values& values, const std::vector<Index>& rows) {
  Values result(values.size() > 0 ? rows.size() : 0);
  for (Index i = 0; i < result.size(); ++i) {
    result[i] = values[rows[i]];
  }
  return result;
}

// The exact or the censored values of some records, in ascending order.
class Ascending {
 public:
  Ascending(const Records& records, bool censored) {
    std::vector<Index> rows;
    for (Index i = 0; i < records.size(); ++i) {
      if (records.is_censored(i) == censored) {
        rows.push_back(i);
      }
    }
    if (records.weight.size() == 0) {
      value = ascending(picked(records.value, rows));
      return;
    }
    std::sort(rows.begin(), rows.end(),
              [&](Index a, Index b) { return records.value[a] < records.value[b]; });
    value = picked(records.value, rows);
    from_ = Array::Zero(value.size() + 1);
    for (Index i = value.size() - 1; i >= 0; --i) {
      from_[i] = from_[i + 1] + records.weight[rows[i]];
    }
  }

  // The weight of the ith value and those after it.
  double weight_from(Index i) const { return from_.size() > 0 ? from_[i] : value.size() - i; }

  Array value;

 private:
  Array from_;
};

}  // namespace

Records Records::subset(const std::vector<Index>& rows) const {
  return {picked(value, rows), picked(censored, rows), picked(entry, rows), picked(weight, rows)};
}

ProductLimit::ProductLimit(const Records& records)
    : entry_counts_(records.entry.size() == 0 || (records.value == records.entry).any()) {
  const Ascending exact(records, false);
  const Ascending censored(records, true);
  const Array entry = ascending(records.entry);
  const auto has_entered = [&](Index i, double value) {
    return entry[i] < value || (entry_counts_ && entry[i] == value);
  };

  steps_.reserve(exact.value.size());
  Step step = kFirstStep;
  Index gone = 0;
  Index entered = 0;
  for (Index first = 0, end = 0; first < exact.value.size(); first = end) {
    step.value = exact.value[first];
    while (end < exact.value.size() && exact.value[end] == step.value) {
      ++end;
    }
    while (gone < censored.value.size() && censored.value[gone] < step.value) {
      ++gone;
    }
    while (entered < entry.size() && has_entered(entered, step.value)) {
      ++entered;
    }
    const double waiting = entry.size() - entered;
    const double passing = exact.weight_from(end) + censored.weight_from(gone) - waiting;
    const double ending = exact.weight_from(first) - exact.weight_from(end);
    if (passing > 0 || waiting == 0) {
      step.survival *= passing / (passing + ending);
      step.variance += ending / (end - first) * ending / ((passing + ending) * passing);
      step.cumulative_hazard += ending / (passing + ending);
      steps_.push_back(step);
    }
  }
}

ProductLimit::Step ProductLimit::at(double value) const {
  const auto next = std::partition_point(steps_.begin(), steps_.end(),
                                         [=](const Step& step) { return step.value <= value; });
  return next == steps_.begin() ? kFirstStep : next[-1];
}

ProductLimit::Step ProductLimit::before(double value) const {
  return at(std::nextafter(value, -kInf));
}

double ProductLimit::quantile(double survival) const {
  const auto found = std::partition_point(
      steps_.begin(), steps_.end(), [=](const Step& step) { return step.survival > survival; });
  return found == steps_.end() ? kInf : found->value;
}

Array martingale_residuals(const Records& records) {
  const ProductLimit curve(records);
  Array residuals(records.size());
  for (Index i = 0; i < records.size(); ++i) {
    residuals[i] = (records.is_censored(i) ? 0 : 1) - curve.at(records.value[i]).cumulative_hazard +
                   curve.entering(records.entry_of(i)).cumulative_hazard;
  }
  return residuals;
}

}  // namespace tailrisk

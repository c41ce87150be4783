#include "numeric/product_limit.h"

#include <algorithm>
#include <cmath>

#include "numeric/order.h"

namespace tailrisk {
namespace {

constexpr ProductLimit::Step kFirstStep{-kInf, 1, 0};

template <class Values>
Values picked(const Values& values, const std::vector<Index>& rows) {
  Values result(values.size() > 0 ? rows.size() : 0);
  for (Index i = 0; i < result.size(); ++i) {
    result[i] = values[rows[i]];
  }
  return result;
}

}  // namespace

Records Records::subset(const std::vector<Index>& rows) const {
  return {picked(value, rows), picked(censored, rows), picked(entry, rows)};
}

ProductLimit::ProductLimit(const Records& records) {
  const Index size = records.size();
  // The exact values from the front and the censored ones from the back.
  Array sorted(size);
  Index exact = 0;
  for (Index i = 0, back = size; i < size; ++i) {
    sorted[records.is_censored(i) ? --back : exact++] = records.value[i];
  }
  sort_ascending(sorted.data(), sorted.data() + exact);
  sort_ascending(sorted.data() + exact, sorted.data() + size);
  const Array entry = ascending(records.entry);

  steps_.reserve(exact);
  Step step = kFirstStep;
  Index gone = exact;
  Index entered = 0;
  for (Index first = 0, end = 0; first < exact; first = end) {
    step.value = sorted[first];
    while (end < exact && sorted[end] == step.value) {
      ++end;
    }
    while (gone < size && sorted[gone] < step.value) {
      ++gone;
    }
    while (entered < entry.size() && entry[entered] <= step.value) {
      ++entered;
    }
    const Index waiting = entry.size() - entered;
    const double at_risk = size - waiting - first - (gone - exact);
    const double ending = end - first;
    if (ending < at_risk || waiting == 0) {
      step.survival *= (at_risk - ending) / at_risk;
      step.variance += ending / (at_risk * (at_risk - ending));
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

}  // namespace tailrisk

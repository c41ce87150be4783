#include "models/law.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/order.h"

namespace tailrisk {

DiscreteLaw::DiscreteLaw(Atoms atoms) : atoms_(std::move(atoms)), from_(atoms_.value.size() + 1) {
  const Index size = atoms_.value.size();
  atoms_.weight /= atoms_.weight.sum();
  from_[size] = 0;
  for (Index i = size - 1; i >= 0; --i) {
    from_[i] = from_[i + 1] + atoms_.weight[i];
  }
}

double DiscreteLaw::survival(double loss) const {
  return std::min(from_[count_up_to(atoms_.value, loss)], 1.0);
}

double DiscreteLaw::quantile(double p) const {
  const double* first = from_.data() + 1;
  const double* found = std::partition_point(first, first + atoms_.value.size() - 1,
                                             [p](double above) { return above > p * (1 + 1e-12); });
  return atoms_.value[found - first];
}

double DiscreteLaw::layer(double attachment, double limit) const {
  const Index count = atoms_.value.size() - count_up_to(atoms_.value, attachment);
  return (atoms_.weight.tail(count) * (atoms_.value.tail(count) - attachment).min(limit)).sum();
}

double DiscreteLaw::deviation(double attachment, double limit) const {
  const double mean = layer(attachment, limit);
  if (mean == 0) {
    return 0;
  }
  const Array paid = (atoms_.value - attachment).max(0).min(limit) / mean;
  return mean * std::sqrt((atoms_.weight * (paid - 1).square()).sum());
}

Neighbourhood LawModel::neighbourhood(const Vector& point) const {
  return {law(point, Effort::kRough),
          [this](const Vector& other) { return law(other, Effort::kRough); }};
}

}  // namespace tailrisk

#include "models/model.h"

#include <stdexcept>

#include "numeric/linear.h"

namespace tailrisk {

const char* status_name(FitStatus status) {
  constexpr std::array<const char*, 7> kNames{"regular", "irregular", "boundary",  "infeasible",
                                              "too_few", "all_equal", "no_maximum"};
  return kNames[static_cast<std::size_t>(status)];
}

Parameters Case::parameters(const Vector& point) const {
  if (offset.size() == 0) {
    return Jet::variables(point);
  }
  return Jet::variables(offset + product(map, point));
}

Taylor Case::lift(const Jet& at, Index size) const {
  if (offset.size() == 0) {
    return at.taylor(size);
  }
  const Taylor own = at.taylor(offset.size());
  const Matrix back = map.transpose();
  return {own.value, product(back, own.gradient), sandwich(back, own.hessian)};
}

Case Model::law_of(Index /*row*/) const {
  throw std::logic_error("this model has no law of one loss");
}

BasicCoefficient<Taylor> Model::coefficient_at(const Vector& point, Index which) const {
  const Index size = point.size();
  return {{point[which], Vector::Unit(size, which), Matrix::Zero(size, size)}};
}

Array Model::coefficients_at(const Vector& point, Index count) const {
  Array result(count);
  for (Index i = 0; i < count; ++i) {
    const auto at = coefficient_at(point, i);
    result[i] = at.units.to_user(at.value.value);
  }
  return result;
}

Matrix Model::coefficient_covariance(Index count) const {
  Matrix jacobian(count, estimate.size());
  for (Index i = 0; i < count; ++i) {
    const auto at = coefficient_at(estimate, i);
    jacobian.row(i) = at.units.unit * at.value.gradient;
  }
  return sandwich(jacobian, covariance());
}

}  // namespace tailrisk

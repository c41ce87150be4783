// The curvature of a question to a law in plain numbers, by second differences of its rough laws.
#ifndef TAILRISK_RISK_QUESTIONS_LAW_CONTOUR_H
#define TAILRISK_RISK_QUESTIONS_LAW_CONTOUR_H

#include <vector>

#include "risk/questions/law_target.h"

namespace tailrisk {

// Target::contour() for the function `read`, where `near` is the neighbourhood of `point`. The
// value is NaN if there is none. The number of laws that it takes grows in proportion to the
// factors of the likelihood, and not with their covariates.
Taylor law_contour(const LawModel& model, const Neighbourhood& near, const Reading& read,
                   const Vector& point, const Vector& normal, const std::vector<Varied>& varied);

}  // namespace tailrisk

#endif

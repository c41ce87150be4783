// The predictive law of a year: all its claims share one draw of the parameters.
#ifndef TAILRISK_RISK_TOTALS_PREDICTIVE_H
#define TAILRISK_RISK_TOTALS_PREDICTIVE_H

#include <memory>
#include <vector>

#include "models/law.h"

namespace tailrisk {

// The mixture of the laws, which refer to `owner`. It has no parameters. `shapes` has the largest
// that each line's tail can give the sum. However little weight that has, the moments that it makes
// infinite are so.
std::unique_ptr<LawModel> predictive_model(std::shared_ptr<const Model> owner,
                                           std::vector<SharedLaw> laws, std::vector<double> weights,
                                           std::vector<double> shapes);

}  // namespace tailrisk

#endif

// Which years of atoms alone are worth listing, and can be afforded.
#ifndef TAILRISK_RISK_TOTALS_ATOM_CHOICE_H
#define TAILRISK_RISK_TOTALS_ATOM_CHOICE_H

#include <optional>

#include "risk/totals/line_sums.h"

namespace tailrisk {

// For totals up to `top`; none if no total has a chance that matters. It must be made beforehand,
// since a grid looks smooth over round amounts that are closer than its step.
std::optional<AtomChoice> choose_atoms(const LineSums& lines, const Frame& frame, double top,
                                       Effort effort);

}  // namespace tailrisk

#endif

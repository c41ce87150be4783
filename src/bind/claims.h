// The conversions that a splice and a year share.
#ifndef TAILRISK_BIND_CLAIMS_H
#define TAILRISK_BIND_CLAIMS_H

#include "bind/bind.h"
#include "models/claims/claims.h"

namespace tailrisk {

// From the R function line_spec(). `summed` is as for ObservedBody.
std::unique_ptr<ClaimsModel> read_line(const Rcpp::List& line, const ObservedBody::Summed& summed);

}  // namespace tailrisk

#endif

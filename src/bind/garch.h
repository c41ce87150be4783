// What the bindings of the filters, the portfolio and the backtest share.
#ifndef TAILRISK_BIND_GARCH_H
#define TAILRISK_BIND_GARCH_H

#include "bind/bind.h"
#include "risk/forecast/forecast.h"

namespace tailrisk {

// From the R function garch_order().
inline GarchOrder read_garch_order(const Rcpp::List& order) {
  return {field<bool>(order, "intercept"), field<int>(order, "ar"),
          field<int>(order, "ma"),         field<int>(order, "arch"),
          field<int>(order, "garch"),      field<bool>(order, "leverage"),
          field<bool>(order, "student")};
}

// From the R functions forecast_spec() and horizon_plan().
Forecast read_forecast(const Rcpp::List& spec);
Horizon read_horizon(const Rcpp::List& plan);

}  // namespace tailrisk

#endif

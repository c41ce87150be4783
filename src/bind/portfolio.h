// What the bindings of the portfolio, its stress and its backtest share.
#ifndef TAILRISK_BIND_PORTFOLIO_H
#define TAILRISK_BIND_PORTFOLIO_H

#include "bind/bind.h"
#include "models/joint/dependence.h"
#include "risk/scenarios/book.h"

namespace tailrisk {

DependenceKind read_dependence(const std::string& name);

// From the R function book_spec().
Book read_book(const Rcpp::List& spec);

// The user's function may only be called on R's thread.
inline Execution execution_for(const Book& book, Execution execution) {
  execution.threads = book.revalue ? 1 : execution.threads;
  return execution;
}

}  // namespace tailrisk

#endif

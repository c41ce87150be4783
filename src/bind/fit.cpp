#include "bind/bind.h"

// The list `fields` with the values of the lists in `given` in their places, matched by name. In R
// this would take a fifth of the time of a plain fit.
// [[Rcpp::export(rng = false)]]
SEXP core_new_fit(SEXP fields, SEXP given, SEXP classes) {
  const Rcpp::Shield<SEXP> fit(Rf_shallow_duplicate(fields));
  SEXP declared = Rf_getAttrib(fit, R_NamesSymbol);
  const R_xlen_t count = Rf_xlength(declared);
  for (R_xlen_t i = 0; i < Rf_xlength(given); ++i) {
    SEXP values = VECTOR_ELT(given, i);
    SEXP names = Rf_getAttrib(values, R_NamesSymbol);
    for (R_xlen_t j = 0; j < Rf_xlength(names); ++j) {
      // R keeps one copy of each ASCII string, so equal names are equal pointers.
      R_xlen_t place = 0;
      while (place < count && STRING_ELT(declared, place) != STRING_ELT(names, j)) {
        ++place;
      }
      if (place == count) {
        Rcpp::stop("The model declares no field `%s`.", CHAR(STRING_ELT(names, j)));
      }
      SET_VECTOR_ELT(fit, place, VECTOR_ELT(values, j));
    }
  }
  Rf_classgets(fit, classes);
  return fit;
}

#include <algorithm>

#include "bind/bind.h"

// The list `fields` with the values of the lists in `given` in their places, matched by name, and
// the `classes` before that of all fits. In R this would take a fifth of the time of a plain fit.
// [[Rcpp::export(rng = false)]]
SEXP core_new_fit(SEXP fields, SEXP given, SEXP classes) {
  const Rcpp::Shield<SEXP> fit(Rf_shallow_duplicate(fields));
  const SEXP* first = STRING_PTR_RO(Rf_getAttrib(fit, R_NamesSymbol));
  const SEXP* last = first + Rf_xlength(fit);
  for (R_xlen_t i = 0; i < Rf_xlength(given); ++i) {
    SEXP values = VECTOR_ELT(given, i);
    SEXP names = Rf_getAttrib(values, R_NamesSymbol);
    for (R_xlen_t j = 0, count = Rf_xlength(names); j < count; ++j) {
      // R keeps one copy of each ASCII string, so equal names are equal pointers.
      const SEXP* place = std::find(first, last, STRING_ELT(names, j));
      if (place == last) {
        Rcpp::stop("The model declares no field `%s`.", CHAR(STRING_ELT(names, j)));
      }
      SET_VECTOR_ELT(fit, place - first, VECTOR_ELT(values, j));
    }
  }
  static SEXP base = tailrisk::lasting_names({"tailrisk_fit"});
  const R_xlen_t own = Rf_xlength(classes);
  const Rcpp::Shield<SEXP> all(Rf_xlengthgets(classes, own + 1));
  SET_STRING_ELT(all, own, STRING_ELT(base, 0));
  Rf_classgets(fit, all);
  return fit;
}

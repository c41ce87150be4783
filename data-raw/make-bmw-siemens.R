source("data-raw/source-data.R")
bmw <- cran_data("evir", "bmw")
siemens <- cran_data("evir", "siemens")
stopifnot(identical(attr(bmw, "times"), attr(siemens, "times")))
data <- data.frame(
  date = calendar_date(attr(bmw, "times"), "UTC"),
  bmw = as.vector(bmw),
  siemens = as.vector(siemens)
)
save_data("bmw_siemens", data, 6146, "1973-01-02", "1996-07-23")

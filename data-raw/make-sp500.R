source("data-raw/source-data.R")
index <- unclass(cran_data("qrmdata", "SP500"))
data <- data.frame(date = calendar_date(attr(index, "index"), "UTC"), close = as.vector(index))
save_data("sp500", data, 16607, "1950-01-03", "2015-12-31")

source("data-raw/source-data.R")
claims <- cran_data("ReIns", "norwegianfire")
data <- data.frame(year = 1900L + claims$year, loss = as.double(claims$size))
save_data("norwegian_fire", data, 9181, "1972", "1992")

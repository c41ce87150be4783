source("data-raw/source-data.R")
claims <- cran_data("evir", "danish")
data <- data.frame(date = calendar_date(attr(claims, "times"), "UTC"), loss = as.vector(claims))
save_data("danish_fire", data, 2167, "1980-01-03", "1990-12-31")

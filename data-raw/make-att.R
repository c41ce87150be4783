source("data-raw/source-data.R")
dow <- cran_data("QRM", "DJ.df")
# The stamps are midnight in Zurich. Read as UTC they would land a day early.
data <- data.frame(date = calendar_date(dow$DATE, "Europe/Zurich"), close = dow[["T"]])
save_data("att", data, 2527, "1991-01-02", "2000-12-29")

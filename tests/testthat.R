library(testthat)
library(tailrisk)

test_check("tailrisk")

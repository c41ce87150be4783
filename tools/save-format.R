# Stores the objects of the current format version, with their answers, for the tests of all later
# releases. Run it once after raising `format_version`; a stored version is never written again.
library(tailrisk)
source("tests/testthat/helper-saved.R")

objects <- saved_objects()
file <- sprintf("tests/testthat/saved/format-%d.rds", objects$gpd$format)
if (file.exists(file)) stop(file, " exists already.", call. = FALSE)
saveRDS(list(objects = objects, answers = lapply(objects, saved_answers)), file, compress = "xz")

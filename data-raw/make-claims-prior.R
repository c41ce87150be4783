source("data-raw/claim-books.R")
prior <- tailrisk::shape_prior(from = preset_fits(preset_books()))
print(prior)
claims_preset <- prior$learned
save(claims_preset, file = "R/sysdata.rda", compress = "xz", version = 3)

# Public books of single non-life claims, each as the arguments `x` and `censored` of a fit.
source("data-raw/source-data.R")

claim_book <- function(x, censored = NULL) list(x = as.double(x[x > 0]), censored = censored[x > 0])

# The books behind shape_prior(from = "claims"). help("shape_prior") has the credits.
preset_books <- function() {
  liability <- cran_data("evd", "lossalae")
  # Of the motor policies, those with just one claim.
  car <- cran_data("insuranceData", "dataCar")
  motorcycle <- cran_data("insuranceData", "dataOhlsson")
  list(
    "Danish fire" = claim_book(cran_data("evir", "danish")),
    "Norwegian fire" = claim_book(cran_data("ReIns", "norwegianfire")$size),
    "Belgian motor liability" = claim_book(cran_data("ReIns", "secura")$size),
    "US group medical" = claim_book(cran_data("ReIns", "soa")$size),
    "US liability" = claim_book(
      liability$Loss, seq_len(nrow(liability)) %in% attr(liability, "capped")
    ),
    "US liability expenses" = claim_book(liability$ALAE),
    "US bodily injury" = claim_book(cran_data("insuranceData", "AutoBi")$LOSS),
    "US motor" = claim_book(cran_data("insuranceData", "AutoClaims")$PAID),
    "Australian motor" = claim_book(car$claimcst0[car$numclaims == 1]),
    "Swedish motorcycle" = claim_book(motorcycle$skadkost[motorcycle$antskad == 1])
  )
}

# Each is fitted to its largest tenth, the default of fit_gpd().
preset_fits <- function(books) lapply(books, function(book) do.call(tailrisk::fit_gpd, book))

# Log losses of real series from the package qrmdata, as plain vectors with their `kind`.
if (!have("qrmdata") || !have("xts")) stop("This study needs the package qrmdata.", call. = FALSE)

qrm_losses <- function(name, kind) {
  prices <- as.matrix(get(utils::data(list = name, package = "qrmdata", envir = environment())))
  losses <- lapply(seq_len(ncol(prices)), function(j) {
    price <- unname(prices[, j])
    structure(-diff(log(price[which(price > 0)])), kind = kind)
  })
  stats::setNames(losses, if (ncol(prices) == 1) name else colnames(prices))
}

market_series <- function() {
  sets <- utils::data(package = "qrmdata")$results[, "Item"]
  currencies <- grep("^(?!ZCB)[A-Z]{3}_(USD|GBP)$", sets, value = TRUE, perl = TRUE)
  c(
    qrm_losses("SP500_const", "stocks"), do.call(c, lapply(currencies, qrm_losses, "currencies")),
    qrm_losses("crypto", "coins")
  )
}

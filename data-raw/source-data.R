# Reads a data set from the source tarball of a CRAN package, which need not install.
source("tools/packages.R")

cran_data <- function(package, name) {
  folder <- file.path(tempdir(), package)
  if (!dir.exists(folder)) {
    tarball <- utils::download.packages(
      package, tempdir(), repos = cran_repository(), type = "source", quiet = TRUE
    )[, 2]
    utils::untar(tarball, exdir = tempdir())
  }
  files <- list.files(file.path(folder, "data"), full.names = TRUE)
  found <- new.env()
  load(files[tools::file_path_sans_ext(basename(files)) == name], found)
  found[[name]]
}

calendar_date <- function(seconds, zone) {
  as.Date(format(.POSIXct(as.numeric(seconds), zone), "%Y-%m-%d"))
}

save_data <- function(name, data, rows, first, last) {
  stopifnot(nrow(data) == rows, format(range(data[[1]])) == c(first, last), !anyNA(data))
  assign(name, data)
  save(list = name, file = file.path("data", paste0(name, ".rda")), compress = "xz", version = 3)
}

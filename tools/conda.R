# Installs the newest R of conda-forge with micromamba.

micromamba <- function(command, arguments, ...) {
  channel <- c("--override-channels", "--channel", "conda-forge")
  system2("micromamba", shQuote(c(command, channel, arguments)), ...)
}

newest_conda_r <- function() {
  found <- micromamba("search", c("--json", "r-base"), stdout = TRUE)
  versions <- sub('.*"([0-9.]+)".*', "\\1", grep('"version": "[0-9.]+"', found, value = TRUE))
  if (length(versions) == 0) stop("micromamba found no R on conda-forge.", call. = FALSE)
  format(max(numeric_version(versions)))
}

# Puts R into `folder`/conda, with those of `packages` that conda-forge has built for it. For months
# after a release of R that may be none, so R's version is chosen first: the solver would rather
# take an older one.
need_conda_r <- function(folder, packages) {
  if (!nzchar(Sys.which("micromamba"))) {
    stop("Please install micromamba, which fetches R from conda-forge.", call. = FALSE)
  }
  prefix <- file.path(folder, "conda")
  installed <- function() sub("-[^-]*$", "", list.files(file.path(prefix, "conda-meta")))
  run <- function(command, specs, ...) {
    micromamba(command, c("--yes", "--quiet", "--prefix", prefix, specs), ...) == 0
  }
  install <- function(command, specs) {
    message("Installing from conda-forge: ", toString(specs))
    if (!run(command, specs)) stop("micromamba could not install these.", call. = FALSE)
  }

  version <- newest_conda_r()
  r <- paste0("r-base==", version)
  if (!paste0("r-base-", version) %in% installed()) {
    unlink(c(prefix, list.files(file.path(folder, "library"), full.names = TRUE)), recursive = TRUE)
    # The rest is for packages that are built from source.
    install("create", c(r, "libuv", "libxml2-devel", "pkg-config", "udunits2", "zlib"))
  }
  lacking <- packages[!dir.exists(file.path(folder, "library", packages))]
  lacking <- setdiff(sprintf("r-%s", tolower(lacking)), sub("-[^-]*$", "", installed()))
  is_built <- function(name) run("install", c("--dry-run", r, name), stdout = FALSE, stderr = FALSE)
  built <- Filter(is_built, lacking)
  if (length(built) > 0) install("install", c(r, built))

  # That R reads this in place of the user's profile, and so takes the rest from the same place.
  writeLines(deparse(call("options", repos = cran_repository())), file.path(folder, "Rprofile"))
}

# Installs R packages and system tools: Debian's builds where apt can be used, else CRAN's.

cran_repository <- function() {
  configured <- getOption("repos")
  if (length(configured) == 0 || "@CRAN@" %in% configured) utils::chooseCRANmirror(ind = 1)
  getOption("repos")
}

writable_library <- function() {
  user <- path.expand(strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1])
  dir.create(user, recursive = TRUE, showWarnings = FALSE)
  .libPaths(c(user, .libPaths()))
  user
}

# The words that run apt-get with the rights to install, or NULL.
apt_command <- function() {
  if (!nzchar(Sys.which("apt-get"))) return(NULL)
  command <- c("env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq")
  if (Sys.info()[["effective_user"]] == "root") return(command)
  can_sudo <- nzchar(Sys.which("sudo")) && system2("sudo", c("-n", "true"), stderr = FALSE) == 0
  if (can_sudo) c("sudo", "-n", command)
}

# Installs those of `debs` that apt offers. The caller checks what is still missing.
apt_install <- function(debs) {
  apt <- apt_command()
  if (is.null(apt) || length(debs) == 0) return(invisible())
  system2(apt[1], c(apt[-1], "update"))
  policy <- system2("apt-cache", c("policy", debs), stdout = TRUE)
  offered <- debs[paste0(debs, ":") %in% policy]
  if (length(offered) == 0) return(invisible())
  message("Installing with apt: ", toString(offered))
  system2(apt[1], c(apt[-1], "install", "-y", "--no-install-recommends", offered), stdout = FALSE)
}

# `wanted` holds names, each with an optional "(>= version)" as in a DESCRIPTION file.
missing_packages <- function(wanted) {
  name <- sub("[ (].*", "", wanted)
  least <- ifelse(grepl(">=", wanted), gsub(".*>=|[ )]", "", wanted), "0.0")
  present <- vapply(seq_along(name), function(i) {
    nzchar(system.file(package = name[i])) && utils::packageVersion(name[i]) >= least[i]
  }, NA)
  name[!present]
}

# Debian's builds serve Debian's R alone.
install_from_debian <- function(packages) {
  if (startsWith(R.home(), "/usr/lib/R")) apt_install(sprintf("r-cran-%s", tolower(packages)))
}

install_from_cran <- function(packages, library = writable_library()) {
  if (length(packages) == 0) return(invisible())
  message("Installing from CRAN: ", toString(packages))
  jobs <- as.integer(Sys.getenv("JOBS", "2"))
  utils::install.packages(packages, lib = library, repos = cran_repository(), Ncpus = jobs)
}

need_packages <- function(wanted) {
  install_from_debian(missing_packages(wanted))
  install_from_cran(missing_packages(wanted))
  left <- missing_packages(wanted)
  if (length(left) > 0) stop("Could not install the R packages ", toString(left), call. = FALSE)
}

# `tools` maps a program to the Debian package that holds it.
need_tools <- function(tools) {
  absent <- function() tools[!nzchar(Sys.which(names(tools)))]
  apt_install(unique(absent()))
  if (length(absent()) > 0) stop("Please install ", toString(names(absent())), call. = FALSE)
}

# The peers live apart, because some need newer versions of packages that tailrisk is built with.
peer_library <- function() {
  library <- file.path(tools::R_user_dir("tailrisk", "cache"), "peers")
  dir.create(library, recursive = TRUE, showWarnings = FALSE)
  library
}

# The tests run once more in Turkish, whose capital I has a small form of its own. Where the system
# lacks that locale it is compiled into out/, which needs no rights.
turkish <- "tr_TR.UTF-8"
own_locales <- file.path(getwd(), "out", "locales")

# Whether this process can switch to it. That may point LOCPATH at our own.
has_turkish <- function() {
  before <- Sys.getlocale("LC_CTYPE")
  on.exit(Sys.setlocale("LC_CTYPE", before))
  works <- function() nzchar(suppressWarnings(Sys.setlocale("LC_CTYPE", turkish)))
  if (works()) return(TRUE)
  if (!dir.exists(file.path(own_locales, turkish))) return(FALSE)
  Sys.setenv(LOCPATH = own_locales)
  works()
}

need_turkish <- function() {
  if (has_turkish() || !nzchar(Sys.which("localedef"))) return(invisible())
  if (!file.exists("/usr/share/i18n/locales/tr_TR")) apt_install("locales")
  dir.create(own_locales, recursive = TRUE, showWarnings = FALSE)
  target <- file.path(own_locales, turkish)
  if (system2("localedef", c("-i", "tr_TR", "-f", "UTF-8", shQuote(target))) != 0) {
    unlink(target, recursive = TRUE)
  }
}

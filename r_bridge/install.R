# Installs the Python side, and then the R package with its vignette:
#   Rscript path/to/recp/r_bridge/install.R [PYTHON]
# install.packages() on a folder would leave the vignette out.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
if (!length(script)) stop("Run this from a shell: Rscript path/to/recp/r_bridge/install.R")
package <- dirname(normalizePath(gsub("~+~", " ", script[1], fixed = TRUE)))

needed <- c("reticulate", "rmarkdown")
absent <- needed[!vapply(needed, requireNamespace, TRUE, quietly = TRUE)]
if (length(absent)) {
  stop("First run install.packages(", deparse(absent), "), or on Debian: apt install ",
       paste0("r-cran-", absent, collapse = " "), call. = FALSE)
}
if (!rmarkdown::pandoc_available()) {
  stop("The vignette needs pandoc. Install it first (Debian: apt install pandoc).", call. = FALSE)
}

source(file.path(package, "R", "python.R"))
python <- recp_setup(dirname(package), c(commandArgs(trailingOnly = TRUE), "python3")[1])

message("Building the R package and its vignette.")
Sys.setenv(RETICULATE_PYTHON = python)
setwd(tempdir())
if (tools::Rcmd(c("build", shQuote(package))) != 0) stop("The build failed: see above.")

# R offers to make a personal library only in an interactive session.
library <- .libPaths()[1]
if (file.access(library, 2) != 0) {
  library <- path.expand(strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1])
  dir.create(library, showWarnings = FALSE, recursive = TRUE)
}
archive <- Sys.glob("recp_*.tar.gz")
if (tools::Rcmd(c("INSTALL", "-l", shQuote(library), archive)) != 0) {
  stop("The installation failed: see above.")
}
message('Done. Start with library(recp) and vignette("from-ecp").')

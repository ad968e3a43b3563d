# Reach Python through reticulate. The rpy2 route replaces this file, and runs all the others.

state <- new.env()

setup_advice <- paste(
  "Run recp_setup(\"path/to/recp\") once, with a clone or a git+https URL of recp,",
  "or set RETICULATE_PYTHON to a Python that has it. Then restart R."
)

send <- function(request) {
  entry_point()(request)
}

entry_point <- function() {
  if (is.null(state$entry)) {
    known <- c(own_python(), python_of_command())
    known <- known[file.exists(known)]
    chosen <- nzchar(Sys.getenv("RETICULATE_PYTHON")) || reticulate::py_available()
    if (!chosen && length(known)) {
      # use_python() of older reticulate follows the link out of a virtual environment.
      Sys.setenv(RETICULATE_PYTHON = known[1])
      on.exit(Sys.unsetenv("RETICULATE_PYTHON"))
    }
    # The function is kept, not its module: reticulate's `$` takes longer than a small call.
    state$entry <- tryCatch(reticulate::import("recp._r.entry")$answer, error = function(error) {
      cause <- strsplit(trimws(conditionMessage(error)), "\n")[[1]][1]
      stop("The Python side of recp was not found (", cause, "). ", setup_advice, call. = FALSE)
    })
  }
  state$entry
}

own_environment <- function() {
  file.path(tools::R_user_dir("recp"), "venv")
}

own_python <- function() {
  inside <- if (.Platform$OS.type == "windows") "Scripts/python.exe" else "bin/python"
  file.path(own_environment(), inside)
}

python_of_command <- function() {
  command <- Sys.which("recp")
  if (nzchar(command)) file.path(dirname(normalizePath(command)), c("python", "python.exe"))
}

recp_available <- function() {
  !inherits(try(entry_point(), silent = TRUE), "try-error")
}

recp_setup <- function(source, python = "python3") {
  if (missing(source) || !(grepl("^git\\+", source) || file.exists(source))) {
    stop("source must be a clone of recp, a wheel, or a URL that starts with git+.", call. = FALSE)
  }
  if (file.exists(source)) source <- normalizePath(source)
  # R puts the system's folders first, so that another Python would load the system's libpython.
  libraries <- Sys.getenv("LD_LIBRARY_PATH")
  if (nzchar(libraries)) {
    own <- grep("^(/usr)?/lib", strsplit(libraries, ":")[[1]], value = TRUE, invert = TRUE)
    Sys.setenv(LD_LIBRARY_PATH = paste(own, collapse = ":"))
    on.exit(Sys.setenv(LD_LIBRARY_PATH = libraries))
  }
  run <- function(program, ...) {
    if (system2(program, shQuote(c(...))) != 0) {
      stop(paste(program, ...), " failed. recp needs Python 3.11 or later, with venv and pip; ",
           "name one with python = \"...\".", call. = FALSE)
    }
  }
  message("Step 1 of 2: making a Python environment in ", own_environment(), ".")
  run(python, "-m", "venv", own_environment())
  message("Step 2 of 2: installing recp and what it needs there. This can take a few minutes.")
  run(own_python(), "-u", "-m", "pip", "install", "--upgrade", source)
  message("recp is set up. The first call compiles its code, which takes some seconds.")
  invisible(own_python())
}

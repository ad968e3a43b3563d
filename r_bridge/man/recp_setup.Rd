\name{recp_setup}
\alias{recp_setup}
\alias{recp_available}
\title{Set Up the Python Side}
\description{
  \code{recp_setup} installs the Python package in a virtual environment under
  \code{tools::R_user_dir("recp")}, where later sessions find it.
}
\usage{
recp_setup(source, python = "python3")
recp_available()
}
\arguments{
  \item{source}{A clone of recp, a wheel, or a URL that starts with \code{git+}.}
  \item{python}{Python 3.11 or later, built with its shared library.}
}
\details{
  The first of these is used: the Python that \pkg{reticulate} has started already;
  \env{RETICULATE_PYTHON}; the one that \code{recp_setup} made; the one beside a \command{recp}
  command on the \env{PATH}; and the default of \pkg{reticulate}.
}
\value{The path of the new Python, invisibly; or whether the Python side can be loaded.}
\examples{
recp_available()
\dontrun{recp_setup("path/to/recp")}
}

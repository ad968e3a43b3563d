\name{recp-package}
\alias{recp-package}
\alias{recp}
\docType{package}
\title{Multiple Change Point Analysis by Rank Energy}
\description{
  Finds the places where the distribution of a series changes. The work is done in Python, which
  \code{\link{recp_setup}} installs. \code{vignette("from-ecp")} is a short tour.
}
\details{
  \tabular{ll}{
    \code{\link{re.divisive}} \tab Start here: changes with p-values, intervals and dates. \cr
    \code{\link{re.agglo}}, \code{\link{re.window}} \tab The other two detectors. \cr
    \code{\link{re.baiperron}} \tab Least-squares breaks, as referees know them. \cr
    \code{\link{plot.recp}}, \code{\link{fitted.recp}}, \code{\link{tidy.recp}} \tab What to do
      with a result. \cr
    \code{\link{re.copynumber}} \tab Segments of genomes. \cr
    \code{\link{re.cohort}}, \code{\link{re.genes}} \tab Their gains and losses, by region and by gene. \cr
    \code{\link{re.test}} \tab A test of two samples. \cr
    \code{\link{e.divisive}}, \code{\link{e.agglo}}, \code{\link{e.cp3o}}, \code{\link{kcpa}} \tab
      The functions of \pkg{ecp}. \cr
    \code{\link{recp_data}} \tab Its two data sets.
  }
}
\keyword{package}

\name{re.effect}
\alias{re.effect}
\alias{print.recp.effect}
\alias{plot.recp.effect}
\title{The Effect at a Known Date}
\description{
  Estimates what changed at a date that was not chosen from the data, against the background and
  the other changes that \code{\link{re.divisive}} finds, averaged over backgrounds.
}
\usage{
re.effect(y, at, until = NULL, covariates = NULL, shape = "step", ...)
\method{print}{recp.effect}(x, ...)
\method{plot}{recp.effect}(x, ...)
}
\arguments{
  \item{y}{One series.}
  \item{at}{The first row with the effect: a date, a time of a \code{ts} such as
    \code{c(1983, 2)}, or else a row.}
  \item{until}{The first row without it again. By default it lasts.}
  \item{covariates}{Controls, as in \code{\link{re.divisive}}.}
  \item{shape}{\code{"step"}, \code{"slope"} or \code{"both"}.}
  \item{x}{What \code{re.effect} returns.}
  \item{...}{\code{trend}, \code{period} and \code{missing}; or graphical parameters.}
}
\value{
  A list with \code{estimate}, \code{standard.error} and the 95\% \code{interval} in the data's
  units, \code{p.value}, \code{relative} (a share of the level without the effect), and the course
  \code{without} the effect, with \code{without.lower} and \code{without.upper}.
}
\examples{
if (recp_available()) {
  y <- ts(rnorm(120) - 3 * (1:120 > 73), start = 1977, frequency = 12)
  print(re.effect(y, at = c(1983, 2)))
}
}

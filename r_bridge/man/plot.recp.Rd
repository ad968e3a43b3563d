\name{plot.recp}
\alias{plot.recp}
\alias{print.recp}
\alias{summary.recp}
\alias{print.summary.recp}
\title{Show Change Points}
\description{
  Print the changes, summarise them with their segments, or draw them on the series with their
  intervals. More than six columns are drawn as a heat map of ranks.
}
\usage{
\method{print}{recp}(x, ...)
\method{summary}{recp}(object, ...)
\method{plot}{recp}(x, columns = NULL, xlab = NULL, ylab = "", ...)
}
\arguments{
  \item{x, object}{A result of \code{\link{re.divisive}}, \code{re.agglo} or \code{re.window}.}
  \item{columns}{The names or numbers of the columns to draw; by default all.}
  \item{xlab, ylab, ...}{Passed on to \code{plot} or \code{print}.}
}
\value{
  \code{summary} gives a list with the data frames \code{changes} and \code{segments}. The others
  return \code{x} invisibly.
}
\examples{
if (recp_available()) {
  found <- re.divisive(Nile, min.size = 10)
  print(summary(found))
  plot(found)
}
}

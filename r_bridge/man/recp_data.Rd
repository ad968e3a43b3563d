\name{recp_data}
\alias{recp_data}
\alias{ACGH}
\alias{DJIA}
\title{The Data Sets of ecp}
\description{
  \code{data("ACGH")} and \code{data("DJIA")} work as with \pkg{ecp} 3.1.6, whose files (GPL, version
  2 or later) are downloaded once, checked, and kept in the cache that recp's Python loaders use.
  If \env{RECP_DATA_DIR} is set, they are read from that folder instead.
}
\usage{
recp_data(name)
}
\arguments{
  \item{name}{\code{"ACGH"} or \code{"DJIA"}.}
}
\value{
  \code{ACGH} is a list of \code{data}, 2215 probes by 43 bladder tumours, and \code{individual}.

  \code{DJIA} is a list of \code{dates} and the weekly log returns of the \code{index} and of 29
  companies (\code{market}), newest first.
}
\examples{
\dontrun{dim(recp_data("ACGH")$data)}
}

\name{re.cohort}
\alias{re.cohort}
\alias{re.genes}
\alias{plot.recp.cohort}
\title{Gains and Losses in a Cohort, by Region and by Gene}
\description{For each stretch of the genome, the share of samples with a gain and with a loss;
  or each region's or gene's level or call in each sample.}
\usage{
re.cohort(segments, values = "shares", threshold = 0.2)

re.genes(segments, annotation = NULL, values = "levels", threshold = 0.2)

\method{plot}{recp.cohort}(x, ...)
}
\arguments{
  \item{segments}{What \code{\link{re.copynumber}} returns, \pkg{DNAcopy}'s segments or the path of
    a SEG file; or a list of such.}
  \item{values}{\code{"levels"} or \code{"calls"}; for \code{re.cohort} also \code{"shares"}.}
  \item{threshold}{Segments that come without calls are gained or lost if they lie so far from 0.}
  \item{annotation}{The path of a BED, GTF or GFF file, a \code{GRanges} with names, or a data frame
    with \code{gene}, \code{chrom}, \code{start} and \code{end}. By default, the column
    \code{gene} of the samples' own tables.}
  \item{x}{What \code{re.cohort} returns.}
  \item{...}{For the upper panel, such as \code{main}.}
}
\details{
  Samples may have different probes. Each covers a chromosome from its first probe to its last,
  and its call changes halfway between two segments.

  The plot has the shares above, gains upwards, and a heat map of the samples below, grey where one
  has no probes. It always shows the whole cohort.
}
\value{
  A data frame with \code{chrom}, \code{loc.start} and \code{loc.end} of each stretch; \code{gain}
  and \code{loss}, the shares, which include amplifications and deep losses; and \code{samples},
  how many cover it.

  For levels and calls, a column for each sample follows the places. The rows are regions in which no
  sample changes, or genes. A gene that holds a change takes its part with the strongest call; a
  message names such genes, and the attribute \code{changes} lists them.
}
\examples{
if (recp_available()) {
  tumour <- function(size) rnorm(120, rep(c(0, size, 0), each = 40), 0.1)
  probes <- data.frame(chrom = 7, position = 1:120, a = tumour(0.6), b = tumour(-1))
  shares <- re.cohort(re.copynumber(probes))
  print(shares)
  plot(shares)
  genes <- data.frame(gene = c("A", "B"), chrom = 7, start = c(10, 50), end = c(20, 60))
  print(re.genes(re.copynumber(probes), genes, "calls"))
}
}

\name{re.copynumber}
\alias{re.copynumber}
\alias{write.seg}
\alias{plot.recp.copynumber}
\alias{summary.recp.copynumber}
\alias{confint.recp.copynumber}
\alias{fitted.recp.copynumber}
\title{Segment and Call Copy Number}
\description{Segments each chromosome of each sample in a table of log ratios, and calls gains
  and losses by the levels that the sample's segments share. With B-allele fractions it
  also gives the purity, the ploidy, whole copies and loss of heterozygosity.}
\usage{
re.copynumber(data, columns = NULL, by = NULL, sig.lvl = 0.05, R = 199, seed = NULL, ...,
              sex = NULL, purity = NULL, ploidy = NULL, neutral = NULL, centre = FALSE,
              samples = "separate", assay = NULL)

\method{plot}{recp.copynumber}(x, sample = 1, chrom = NULL, xlim = NULL, ylim = NULL,
     main = NULL, ...)
\method{summary}{recp.copynumber}(object, ...)
\method{confint}{recp.copynumber}(object, parm = NULL, level = 0.95, ...)
\method{fitted}{recp.copynumber}(object, ...)
write.seg(x, file = "")
}
\arguments{
  \item{data}{Chromosomes, positions and log ratios or counts: a data frame, such as
    \pkg{DNAcopy}'s \code{CNA} makes, a \code{GRanges}, the path of a file, or several of those; or a
    \code{SummarizedExperiment}, an \code{ExpressionSet} or another \code{eSet}.}
  \item{columns}{The names of the columns of log ratios, if they are not found rightly.}
  \item{by}{The column that names stacked samples, if it is not found.}
  \item{sig.lvl}{The chance of any false event in a normal genome; in others, about the share of
    the events that is false.}
  \item{R, seed, ...}{As in \code{\link{re.divisive}}.}
  \item{sex, purity, ploidy, neutral}{What is known: \code{"female"} or \code{"male"}; the share of
    tumour cells; their mean copy number; and the log ratio that is neither gained nor lost. Each is
    one value, or a vector named by sample. What is not given, or is \code{NA}, is estimated.}
  \item{centre}{Take the neutral level from every segment's, as GISTIC needs.}
  \item{samples}{\code{"joint"} cuts all samples at the same places.}
  \item{assay}{The name or number of the assay with the ratios or counts; by default, by the assays'
    names. One named like \code{BAF} supplies the fractions.}
  \item{x, object}{What \code{re.copynumber} returns, or some of its rows.}
  \item{sample, parm}{Samples, by name or number.}
  \item{chrom}{The chromosomes to draw; by default all.}
  \item{xlim, ylim, main}{As usual. With one chromosome, \code{xlim} is in its positions.}
  \item{level}{The intervals' coverage.}
  \item{file}{A path or a connection; by default the console.}
}
\value{
  A data frame with a row for each segment, and the columns of \pkg{DNAcopy}'s
  \code{segment()$output}: \code{ID}, \code{chrom}, \code{loc.start}, \code{loc.end},
  \code{num.mark} and \code{seg.mean}. The mean leaves out outliers. Then \code{call}
  is \code{"deep loss"}, \code{"loss"}, \code{"neutral"}, \code{"gain"} or \code{"amplification"};
  or \code{"uncertain"} for a segment too short to tell. With B-allele fractions,
  \code{minor.fraction}, \code{copy.number}, \code{minor.copy.number} and \code{loh} follow; without
  them, \code{copy.number} does if \code{purity} is given.

  A message tells how the data were read, each sample's sex, purity and ploidy, and any doubt. A
  sample that cannot be segmented is left out, with a warning.

  \code{summary} gives a data frame with a row for each sample: the shares of its probes that are
  gained, lost and have lost heterozygosity, its neutral level, purity and ploidy. It prints the
  notes again.

  \code{confint} gives, for each segment that begins within a chromosome, the \code{lower} and
  \code{upper} position at which it may begin. It segments the data again, so files must still be there.

  \code{fitted} gives each probe's level, as a matrix with the rows of the data and a column for each
  sample; or as a list, if the samples' probes differ. Stacked samples are in the genome's order.
}
\seealso{\code{\link{re.cohort}}, \code{\link{re.genes}}}
\examples{
if (recp_available()) {
  ratios <- rnorm(120, rep(c(0, 1, 0), each = 40), 0.1)
  fit <- re.copynumber(data.frame(chrom = 7, position = 1:120, tumour = ratios))
  print(summary(fit))
  plot(fit, chrom = 7)
  write.seg(fit)
}
}

# Bioconductor's containers as plain tables. Whoever has such an object has its package.

is_experiment <- function(data) isS4(data) && inherits(data, c("SummarizedExperiment", "eSet"))

ranges_table <- function(ranges) {
  table <- data.frame(chrom = as.character(GenomicRanges::seqnames(ranges)),
                      loc.start = GenomicRanges::start(ranges), loc.end = GenomicRanges::end(ranges))
  cbind(table, atomic_columns(GenomicRanges::mcols(ranges), length(ranges)))
}

# Lists, such as each range's transcripts, are no measurements.
atomic_columns <- function(columns, rows) {
  cells <- lapply(as.list(columns), function(each) if (inherits(each, "Rle")) as.vector(each) else each)
  do.call(data.frame, c(list(row.names = seq_len(rows), check.names = FALSE), Filter(is.atomic, cells)))
}

# Its features' annotation, one column for each sample, and any B-allele fractions.
experiment_table <- function(data, assay) {
  if (inherits(data, "eSet")) {
    names <- Biobase::assayDataElementNames(data)
    values <- function(place) Biobase::assayDataElement(data, names[place])
    table <- Biobase::fData(data)
    samples <- Biobase::sampleNames(data)
  } else {
    names <- SummarizedExperiment::assayNames(data)
    if (is.null(names)) names <- as.character(seq_along(SummarizedExperiment::assays(data)))
    values <- function(place) SummarizedExperiment::assay(data, place)
    ranges <- SummarizedExperiment::rowRanges(data)
    table <- if (inherits(ranges, "GenomicRanges")) ranges_table(ranges) else
      atomic_columns(SummarizedExperiment::rowData(data), nrow(data))
    samples <- colnames(data)
  }
  fractions <- grep("baf|b.?allele", names, ignore.case = TRUE)
  chosen <- chosen_assay(names, fractions, assay)
  if (length(names) > 1) message("Using the assay '", names[chosen], "'.")
  ratios <- as.matrix(values(chosen))
  samples <- make.unique(if (is.null(samples)) paste0("sample", seq_len(ncol(ratios))) else samples)
  table[samples] <- as.data.frame(unname(ratios))
  if (length(fractions)) {
    table[paste0(samples, ".BAF")] <- as.data.frame(unname(as.matrix(values(fractions[1]))))
  }
  structure(table, samples = samples)
}

chosen_assay <- function(names, fractions, assay) {
  if (is.null(assay)) {
    liked <- lapply(c("log|lrr", "ratio", "copy|^cn$", "count", ""), grep, names, ignore.case = TRUE)
    place <- setdiff(unlist(liked), fractions)[1]
  } else {
    place <- if (is.numeric(assay)) match(assay, seq_along(names)) else match(assay, names)
  }
  if (length(place) != 1 || is.na(place)) {
    stop("assay must name the log ratios or the counts, and data has: ",
         if (length(names)) toString(names) else "none", ".", call. = FALSE)
  }
  place
}

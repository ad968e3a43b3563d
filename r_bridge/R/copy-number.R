# Copy number, with the answer that DNAcopy's segment() gives as $output, and calls.

seg_columns <- c("ID", "chrom", "loc.start", "loc.end", "num.mark", "seg.mean")

re.copynumber <- function(data, columns = NULL, by = NULL, sig.lvl = 0.05, R = 199, seed = NULL,
                          ..., sex = NULL, purity = NULL, ploidy = NULL, neutral = NULL,
                          centre = FALSE, samples = "separate", assay = NULL) {
  if (is_experiment(data)) {
    data <- experiment_table(data, assay)
    if (is.null(columns)) columns <- attr(data, "samples")
  } else if (!is.null(assay)) {
    stop("assay is for a SummarizedExperiment or an eSet. Use columns.", call. = FALSE)
  }
  sources <- sources_of(data)
  if (is.null(sources)) {
    stop("data must be a data frame, a GRanges, a SummarizedExperiment, an eSet or the paths of ",
         "files, with chromosomes, positions and log ratios. For ratios alone, use re.divisive.",
         call. = FALSE)
  }
  known <- list(sex = sex, purity = purity, ploidy = ploidy, neutral = neutral)
  arguments <- c(Map(by_sample, known, names(known)), list(
    sources = sources, columns = columns, by = by, level = sig.lvl, permutations = R,
    seed = draw_seed(seed), centre = centre, samples = samples, ...
  ))
  found <- request("re.copynumber", arguments)
  told <- setdiff(found$notes, found$warned)
  if (length(told)) message(paste(told, collapse = "\n"))
  table <- genome_table(found$output)
  if (!is.null(table$loh)) table$loh <- as.logical(table$loh)
  fit <- c(found[c("samples", "layouts", "colours", "notes")], list(arguments = arguments))
  structure(table, fit = fit, class = c("recp.copynumber", "data.frame"))
}

# Paths and tables as Python takes them; NULL if there is anything else.
sources_of <- function(data) {
  if (is.data.frame(data) || isS4(data)) data <- list(data)
  if (!(is.list(data) || is.character(data)) || !length(data)) return(NULL)
  sources <- lapply(unname(data), function(each) {
    if (inherits(each, "GenomicRanges")) each <- ranges_table(each)
    if (is.data.frame(each)) return(unclass(plain_columns(each)))
    if (is.character(each) && length(each) == 1 && !is.na(each)) enc2utf8(path.expand(each))
  })
  if (any(vapply(sources, is.null, NA))) return(NULL)
  structure(sources, names = seq_along(sources), class = "plain_columns")
}

by_sample <- function(values, name) {
  if (is.null(names(values))) {
    if (length(values) < 2) return(values)
    stop(name, " has several values. Name each by its sample, as in c(S1 = ..., S2 = ...).",
         call. = FALSE)
  }
  cells <- lapply(as.list(values), plain, name)
  structure(cells, names = enc2utf8(names(values)), class = "plain_columns")
}

plain_columns <- function(data) {
  cells <- lapply(data, function(column) plain(if (is.numeric(column)) column else
    as.character(column), "A column"))
  structure(cells, names = enc2utf8(make.unique(names(data))), class = "plain_columns")
}

# With integers where they fit, which R never writes as 2.4e+08.
genome_table <- function(columns) {
  table <- as.data.frame(columns)
  if (all(grepl("^[1-9][0-9]?$", table$chrom))) table$chrom <- as.integer(table$chrom)
  places <- intersect(c("loc.start", "loc.end", "lower", "upper", "position"), names(table))
  for (own in list(places, intersect("num.mark", names(table)))) {
    cells <- as.numeric(unlist(table[own], use.names = FALSE))
    if (all(cells %% 1 == 0 & abs(cells) < 2^31)) table[own] <- lapply(table[own], as.integer)
  }
  table
}

write.seg <- function(x, file = "") {
  if (inherits(x, "DNAcopy")) x <- x$output
  if (!is.data.frame(x) || !all(seg_columns %in% names(x)) || anyNA(x[seg_columns])) {
    stop("x must be what re.copynumber returns: a data frame with ", toString(seg_columns),
         ", and no missing value.", call. = FALSE)
  }
  segments <- as.data.frame(x)[seg_columns]
  segments[1:2] <- lapply(segments[1:2], as.character)
  text <- request("write.seg", list(segments = plain_columns(segments)))
  writeLines(text, if (identical(file, "")) stdout() else file, sep = "", useBytes = TRUE)
  invisible(x)
}

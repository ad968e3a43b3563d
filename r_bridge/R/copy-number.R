# Copy number, with the answer that DNAcopy's segment() gives as $output.

re.copynumber <- function(data, columns = NULL, by = NULL, sig.lvl = 0.05, R = 199, seed = NULL,
                          ...) {
  if (is.data.frame(data)) {
    cells <- lapply(data, function(column) plain(if (is.numeric(column)) column else
      as.character(column), "A column"))
    data <- structure(cells, names = enc2utf8(make.unique(names(data))), class = "plain_columns")
  } else if (is.character(data) && length(data) == 1) {
    data <- path.expand(data)
  } else {
    stop("data must be a data frame or the path of a file, with chromosomes, positions and log ",
         "ratios. For ratios alone, use re.divisive.", call. = FALSE)
  }
  output <- as.data.frame(request("re.copynumber", list(
    data = data, columns = columns, by = by, level = sig.lvl, permutations = R,
    seed = draw_seed(seed), ...
  )))
  if (all(grepl("^[1-9][0-9]?$", output$chrom))) output$chrom <- as.integer(output$chrom)
  output
}

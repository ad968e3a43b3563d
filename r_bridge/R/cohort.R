# The shares of samples with gains and losses along the genome, their figure, and genes.

re.cohort <- function(segments, values = "shares", threshold = 0.2) {
  found <- request("re.cohort", c(segment_arguments(segments, threshold), list(values = values)))
  if (values != "shares") return(sample_matrix(found, NULL))
  structure(genome_table(found$table), picture = found$picture,
            class = c("recp.cohort", "data.frame"))
}

re.genes <- function(segments, annotation = NULL, values = "levels", threshold = 0.2) {
  if (inherits(annotation, "GenomicRanges")) {
    names <- names(annotation)
    annotation <- ranges_table(annotation)
    if (is.null(annotation$gene_id)) annotation$gene_id <- names
  }
  if (is.data.frame(annotation)) annotation <- plain_columns(annotation)
  if (is.character(annotation)) annotation <- path.expand(annotation)
  found <- request("re.genes", c(segment_arguments(segments, threshold),
                                 list(annotation = annotation, values = values)))
  if (nzchar(found$note)) message(found$note)
  names(found$changes)[2:3] <- c("ID", "chrom")
  structure(sample_matrix(found, found$genes), changes = genome_table(found$changes))
}

# A data frame of the places, and then a column for each sample.
sample_matrix <- function(found, rows) {
  cells <- matrix(replace(found$cells, found$cells %in% "", NA), ncol = length(found$samples),
                  dimnames = list(NULL, found$samples))
  data.frame(genome_table(found$places), cells, row.names = rows, check.names = FALSE)
}

segment_arguments <- function(segments, threshold) {
  needed <- c("ID", "chrom", "loc.start", "loc.end", "call")
  if (is.data.frame(segments) || inherits(segments, "DNAcopy")) segments <- list(segments)
  segments <- lapply(segments, function(each) if (inherits(each, "DNAcopy")) each$output else each)
  is_called <- vapply(segments, function(each) is.data.frame(each) && all(needed %in% names(each)), NA)
  if (!length(segments) || !all(is_called)) {
    sources <- sources_of(segments)
    if (is.null(sources)) {
      stop("segments must be what re.copynumber returns, DNAcopy's segments or the path of a SEG ",
           "file; or a list of such.", call. = FALSE)
    }
    return(list(sources = sources, threshold = threshold))
  }
  genes <- lapply(segments, function(each) lapply(attr(each, "fit")$samples, `[[`, "genes"))
  kept <- Reduce(intersect, lapply(segments, names), c(needed, "seg.mean"))
  segments <- stacked_samples(lapply(segments, function(each) as.data.frame(each)[kept]))
  if (!nrow(segments) || anyNA(segments[needed]) || !is.numeric(segments$loc.start) ||
      !is.numeric(segments$loc.end)) {
    stop("segments has no rows, missing values, or positions that are no numbers. Mend those.",
         call. = FALSE)
  }
  if (anyDuplicated(segments[1:3])) {
    stop("Two samples have the same ID. Rename one, or give the tables as a list.", call. = FALSE)
  }
  list(segments = plain_columns(segments), genes = c("", unique(unlist(genes))))
}

# The tables may name their samples alike, as when each was a column called log2.
stacked_samples <- function(tables) {
  own <- lapply(tables, function(table) unique(as.character(table$ID)))
  owners <- factor(rep(seq_along(own), lengths(own)), seq_along(own))
  distinct <- split(make.unique(as.character(unlist(own))), owners)
  do.call(rbind, Map(function(table, old, new) {
    table$ID <- new[match(table$ID, old)]
    table$chrom <- as.character(table$chrom)
    table
  }, tables, own, distinct))
}

plot.recp.cohort <- function(x, ...) {
  picture <- attr(x, "picture")
  if (is.null(picture)) return(NextMethod())
  count <- length(picture$samples)
  is_one <- length(picture$chromosomes) == 1
  ends <- if (is_one) picture$extent else range(picture$edges)
  edges <- seq(ends[1], max(ends[2], ends[1] + 1e-6), length.out = length(picture$gains) + 1)
  colours <- unlist(picture$colours)
  borders <- function() if (!is_one) graphics::abline(v = picture$edges, col = "grey60", lwd = 0.5)
  before <- graphics::par(no.readonly = TRUE)
  on.exit(graphics::par(before))
  graphics::layout(1:2, heights = c(2, 3))

  graphics::par(mar = c(0.5, 5, 2, 1), xaxs = "i")
  reach <- 100 * max(picture$gains, picture$losses, 0.1)
  graphics::plot(range(edges), c(-reach, reach), type = "n", axes = FALSE, xlab = "",
                 ylab = "samples (%)", ...)
  steps <- function(heights, colour) {
    graphics::polygon(rep(edges, each = 2), c(0, rep(heights, each = 2), 0), col = colour,
                      border = NA)
  }
  steps(100 * picture$gains, colours[["gain"]])
  steps(-100 * picture$losses, colours[["loss"]])
  graphics::abline(h = 0)
  borders()
  graphics::axis(2, graphics::axTicks(2), abs(graphics::axTicks(2)), las = 1)
  graphics::legend("bottomright", names(colours)[-3], fill = colours[-3], border = NA, bty = "n",
                   horiz = TRUE, inset = c(0, 1), xpd = NA, cex = 0.8)

  graphics::par(mar = c(4, 5, 0.5, 1))
  calls <- t(picture$calls[count:1, , drop = FALSE])
  graphics::image(edges, 0:count, replace(calls, is.na(calls), 3), breaks = -2.5:3.5,
                  col = c(replace(colours, 3, "white"), "grey85"), axes = FALSE, ylab = "",
                  xlab = if (is_one) "position" else "chromosome",
                  useRaster = identical(grDevices::dev.capabilities()$rasterImage, "yes"))
  borders()
  graphics::box()
  graphics::axis(2, count:1 - 0.5, picture$samples, tick = FALSE, las = 1, cex.axis = 0.6)
  if (is_one) graphics::axis(1) else
    graphics::axis(1, picture$edges[-1] - diff(picture$edges) / 2,
                   sub("^chr", "", picture$chromosomes), tick = FALSE, cex.axis = 0.8)
  invisible(x)
}

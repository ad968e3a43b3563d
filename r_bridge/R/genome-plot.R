# A sample's probes and segments along the genome, over any B-allele fractions.

plot.recp.copynumber <- function(x, sample = 1, chrom = NULL, xlim = NULL, ylim = NULL,
                                 main = NULL, ...) {
  names <- chosen_samples(x, sample)
  short <- function(chromosomes) toupper(sub("^chr", "", chromosomes, ignore.case = TRUE))
  chromosomes <- unique(as.character(x$chrom[x$ID %in% names]))
  if (!all(short(chrom) %in% short(chromosomes))) {
    stop("chrom must be among ", toString(chromosomes, 200), ".", call. = FALSE)
  }
  if (!is.null(chrom)) chromosomes <- chromosomes[short(chromosomes) %in% short(chrom)]
  shown <- x[x$ID %in% names & x$chrom %in% chromosomes, ]
  axis <- genome_axis(shown, chromosomes, xlim)
  heights <- unlist(lapply(names, function(name) c(2, if (!is.null(sample_of(x, name)$baf)) 1.3)))
  if (length(heights) > 1) {
    before <- graphics::par(no.readonly = TRUE)
    on.exit(graphics::par(before))
    graphics::layout(seq_along(heights), heights = heights)
    graphics::par(mar = c(2, 4.1, 2, 1.1), oma = c(2, 0, 0, 0))
  }
  for (i in seq_along(names)) {
    draw_sample(shown[shown$ID == names[i], ], sample_of(x, names[i]), axis, ylim,
                unlist(attr(x, "fit")$colours), rep_len(if (is.null(main)) names else main, i)[i], ...)
    graphics::title(xlab = if (i == length(names)) axis$label, xpd = NA)
  }
  invisible(x)
}

# One chromosome keeps its positions; several lie side by side.
genome_axis <- function(segments, chromosomes, xlim) {
  ends <- function(cells, pick) tapply(as.numeric(cells), factor(segments$chrom, chromosomes), pick)
  firsts <- ends(segments$loc.start, min)
  widths <- ends(segments$loc.end, max) - firsts
  edges <- cumsum(c(firsts[[1]], widths))
  list(offsets = structure(edges[seq_along(widths)] - as.vector(firsts), names = chromosomes),
       edges = edges, limits = if (is.null(xlim)) range(edges) else xlim,
       label = if (length(widths) > 1) "chromosome" else paste("position on", chromosomes))
}

genome_panel <- function(axis, at, values, ylim, ylab, ...) {
  graphics::plot(axis$limits, ylim, type = "n", xaxs = "i", xaxt = "n", xlab = "", ylab = ylab,
                 las = 1, ...)
  edges <- axis$edges
  if (length(edges) > 2) {
    graphics::abline(v = edges, col = "grey80", lwd = 0.5)
    graphics::axis(1, edges[-1] - diff(edges) / 2, sub("^chr", "", names(axis$offsets)),
                   tick = FALSE, cex.axis = 0.8)
  } else {
    ticks <- graphics::axTicks(1)
    graphics::axis(1, ticks, format(ticks, big.mark = ",", scientific = FALSE, trim = TRUE))
  }
  many <- sum(!is.na(at)) > 2000
  graphics::points(at, pmin(pmax(values, ylim[1]), ylim[2]), pch = if (many) "." else 20,
                   cex = if (many) 1.5 else 0.5, col = "grey60")
}

draw_sample <- function(segments, probes, axis, ylim, colours, main, ...) {
  at <- probes$positions + axis$offsets[probes$chromosomes[probes$codes]]
  starts <- segments$loc.start + axis$offsets[as.character(segments$chrom)]
  ends <- starts + (segments$loc.end - segments$loc.start)
  bars <- function(heights, col) {
    graphics::segments(starts, heights, ends, heights, col = col, lwd = 3, lend = "square")
  }
  if (is.null(ylim)) ylim <- range(-1, 1, pmin(pmax(1.2 * segments$seg.mean, -3), 6))
  genome_panel(axis, at, probes$ratios, ylim, "log ratio", ...)
  graphics::title(main, adj = 0)
  graphics::abline(h = 0, lwd = 0.5)
  bars(pmin(pmax(segments$seg.mean, ylim[1]), ylim[2]), colours[segments$call])
  lost <- which(segments$loh %in% TRUE)
  key <- colours[names(colours) %in% c(setdiff(segments$call, "neutral"), if (length(lost)) "LOH")]
  if (length(key)) {
    graphics::legend("bottomright", names(key), fill = key, border = NA, bty = "n", horiz = TRUE,
                     inset = c(0, 1), xpd = NA, cex = 0.8)
  }
  if (is.null(probes$baf)) return()
  genome_panel(axis, at, probes$baf, c(0, 1), "B-allele fraction")
  shade <- grDevices::adjustcolor(colours[["LOH"]], 0.15)
  if (length(lost)) graphics::rect(starts[lost], -1, ends[lost], 2, col = shade, border = NA)
  bands <- colours[ifelse(seq_along(starts) %in% lost, "LOH", "neutral")]
  if (!is.null(segments$minor.fraction)) {
    for (heights in list(segments$minor.fraction, 1 - segments$minor.fraction)) bars(heights, bands)
  }
}

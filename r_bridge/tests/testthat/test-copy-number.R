# Chromosome 10 has a gain in a, and a loss of one allele with no change of level in b.
snps <- function() {
  set.seed(1)
  event <- rep(c(0, 1, 0, 0), each = 60)
  bands <- function(minor) ifelse(1:240 %% 2, minor, 1 - minor) + stats::rnorm(240, 0, 0.02)
  data.frame(chrom = rep(c("chr10", "chr2"), c(180, 60)), position = 1:240 * 1e6,
             a = stats::rnorm(240, 0.38 * event, 0.05), b = stats::rnorm(240, 0, 0.05),
             a.BAF = bands(0.5 - 0.115 * event), b.BAF = bands(0.5 - 0.3 * event))
}
fit_of <- function(data, ...) suppressMessages(re.copynumber(data, sig.lvl = 0.005, seed = 1, ...))
starts <- rep(c(181L, 1L, 61L, 121L), 2) * 1000000L

test_that("the segments have whole copies, a summary, intervals, fitted values and a plot", {
  need()
  fit <- fit_of(snps())
  expect_s3_class(fit, "data.frame")
  expect_identical(fit$loc.start, starts)
  expect_equal(fit$copy.number, c(2, 2, 3, 2, 2, 2, 2, 2))
  expect_identical(which(fit$loh), 7L)
  expect_equal(summary(fit)$purity, c(0.6, 0.6), tolerance = 0.1)
  expect_output(print(summary(fit)), "a: Purity 0.[56]")
  expect_identical(class(fit[1:5]), "data.frame")
  expect_equal(fitted(fit)[c(1, 61, 240), "a"], fit$seg.mean[c(2, 3, 1)], ignore_attr = TRUE)
  edges <- confint(subset(fit, ID == "a"), level = 0.9)
  expect_identical(edges$loc.start, starts[3:4])
  expect_true(all(edges$lower <= edges$loc.start & edges$loc.start <= edges$upper))
  expect_identical(nrow(confint(fit[1, ])), 0L)
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_identical(plot(fit, sample = c("b", "a")), fit)
  plot(fit_of(snps()[1:3]), chrom = 10)
  expect_equal(graphics::par("usr")[1:2], c(1e6, 180e6))
  expect_error(plot(fit, "c"), "The samples are a, b")
  expect_error(plot(fit, chrom = 3), "among chr2, chr10")
})

test_that("positions are written whole, and several files are read", {
  need()
  fit <- fit_of(snps()[1:3])
  expect_false(any(grepl("e+", utils::capture.output(utils::write.table(fit[1:5])), fixed = TRUE)))
  files <- file.path(tempdir(), c("one.csv", "two.csv", "out.seg"))
  write.seg(fit, files[3])
  expect_match(readLines(files[3])[2], "^a\tchr2\t181000000\t240000000\t60\t-?0.0\\d{3}$")
  expect_equal(re.cohort(files[3]), re.cohort(fit))
  for (i in 1:2) utils::write.csv(snps()[c(1, 2, 2 + i)], files[i], row.names = FALSE)
  expect_identical(fit_of(files[1:2])$ID, rep(c("one", "two"), c(4, 2)))
  expect_identical(fit_of(files[1:2], samples = "joint")$loc.start, starts)
})

test_that("calls are overruled by sample, and every note arrives", {
  need()
  fit <- fit_of(snps()[1:4], neutral = c(a = 0.38, b = NA), centre = TRUE)
  expect_identical(fit$call, c("loss", "loss", "neutral", "loss", "neutral", "neutral"))
  expect_equal(fit$seg.mean[3], 0, tolerance = 0.03)
  expect_message(re.copynumber(snps()[1:3]), "Sorted the rows")
  expect_error(fit_of(snps(), purity = c(0.5, 0.6)), "Name each by its sample")
  expect_error(fit_of(snps(), sex = c(z = "male")), "not 'z'")
})

test_that("genes and regions come from our segments and from DNAcopy's", {
  need("DNAcopy")
  probes <- transform(snps()[1:4], gene = rep(c("A", "B", "C", "-"), c(50, 30, 40, 120)))
  fit <- fit_of(probes)
  expect_message(genes <- re.genes(fit, values = "calls"), "B \\(a at 61000000\\)")
  expect_identical(genes[c("A", "B", "C"), "a"], c("neutral", "gain", "gain"))
  expect_identical(attr(genes, "changes")$position, 61000000L)
  cna <- DNAcopy::CNA(as.matrix(probes[3:4]), probes$chrom, probes$position, sampleid = c("a", "b"))
  theirs <- DNAcopy::segment(cna, verbose = 0, undo.splits = "sdundo")
  expect_equal(re.cohort(theirs, "levels"), re.cohort(fit, "levels"), tolerance = 1e-3)
  expect_identical(re.cohort(theirs$output, "calls")$a, c("neutral", "neutral", "gain", "neutral"))
})

test_that("Bioconductor's containers give the same segments", {
  need("GenomicRanges", "SummarizedExperiment", "Biobase")
  probes <- snps()
  expected <- as.data.frame(fit_of(probes))
  ranges <- methods::as(sprintf("%s:%d", probes$chrom, probes$position), "GRanges")
  assays <- list(BAF = unname(as.matrix(probes[5:6])), logR = as.matrix(probes[3:4]))
  colnames(assays$BAF) <- c("a", "b")
  ranges$score <- stats::rnorm(240)
  experiment <- SummarizedExperiment::SummarizedExperiment(assays, rowRanges = ranges)
  unranged <- SummarizedExperiment::SummarizedExperiment(assays, rowData = probes[1:2])
  GenomicRanges::mcols(ranges) <- probes[3:6]
  for (data in list(ranges, experiment, unranged)) {
    expect_equal(as.data.frame(fit_of(data)), expected)
  }
  expect_error(fit_of(experiment, assay = "counts"), "data has: BAF, logR")
  expect_equal(re.genes(expected, stats::setNames(ranges[70], "G"))["G", "a"], expected$seg.mean[3])

  # As QDNAseq has its bins and counts.
  bins <- data.frame(chromosome = probes$chrom, start = probes$position - 999999, end = probes$position,
                     residual = stats::rnorm(240, 0, 0.01), other = stats::rnorm(240), use = 1:240 != 5)
  counts <- matrix(round(900 * 2^probes$a), dimnames = list(1:240, "LGG"))
  features <- Biobase::AnnotatedDataFrame(bins)
  counted <- methods::setClass("Counts", contains = "eSet", where = environment())
  for (data in list(Biobase::ExpressionSet(counts, featureData = features),
                    counted(counts = counts, featureData = features))) {
    expect_warning(fit <- fit_of(data), "1 row with no ratio")
    expect_identical(paste(fit$ID, fit$call)[3], "LGG gain")
    expect_identical(which(is.na(fitted(fit))), 5L)
  }
})

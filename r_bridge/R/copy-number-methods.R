# What can be done with the segments of re.copynumber.

# A part without the columns that the methods need is a plain data frame.
`[.recp.copynumber` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) return(part)
  if (!all(c(seg_columns, "call") %in% names(part))) return(as.data.frame(part))
  structure(part, fit = attr(x, "fit"))
}

as.data.frame.recp.copynumber <- function(x, ...) {
  as.data.frame(structure(x, fit = NULL, class = "data.frame"), ...)
}

chosen_samples <- function(x, sample) {
  names <- unique(as.character(x$ID))
  chosen <- if (is.null(sample)) names else if (is.numeric(sample)) names[sample] else sample
  if (!length(chosen) || !all(chosen %in% names)) {
    stop("The samples are ", toString(names, 200), ". Name or number one of them.", call. = FALSE)
  }
  as.character(chosen)
}

# With the places of its probes; NULL if it was renamed, or bound to another fit.
sample_of <- function(x, name) {
  fit <- attr(x, "fit")
  own <- fit$samples[[name]]
  if (!is.null(own)) c(own, fit$layouts[[own$layout]])
}

summary.recp.copynumber <- function(object, ...) {
  rows <- lapply(chosen_samples(object, NULL), function(name) {
    own <- object[object$ID == name, ]
    share <- function(which) sum(own$num.mark[which]) / sum(own$num.mark)
    about <- c(sample_of(object, name), list(neutral = NA, purity = NA, ploidy = NA))
    data.frame(ID = name, probes = sum(own$num.mark), segments = nrow(own),
               gained = share(own$call %in% c("gain", "amplification")),
               lost = share(own$call %in% c("loss", "deep loss")),
               loh = if (is.null(own$loh)) NA else share(own$loh),
               about[c("neutral", "purity", "ploidy")])
  })
  structure(do.call(rbind, rows), notes = attr(object, "fit")$notes,
            class = c("summary.recp.copynumber", "data.frame"))
}

print.summary.recp.copynumber <- function(x, ...) {
  shown <- Filter(function(cells) !all(is.na(cells)), as.data.frame(x))
  shown[] <- lapply(shown, function(cells) if (is.double(cells)) round(cells, 3) else cells)
  print(shown, row.names = FALSE, ...)
  writeLines(strwrap(attr(x, "notes"), exdent = 2))
  invisible(x)
}

fitted.recp.copynumber <- function(object, ...) {
  names <- chosen_samples(object, NULL)
  given <- attr(object, "fit")$arguments$sources[[1]]
  levels <- lapply(structure(names, names = names), function(name) {
    own <- sample_of(object, name)
    if (is.null(own)) stop("The probes of ", name, " are not in this object.", call. = FALSE)
    places <- paste0(own$chromosomes[own$codes], ":", sprintf("%.15g", own$positions))
    levels <- replace(own$ratios, !is.na(own$ratios), rep(own$levels, own$lengths))
    rows <- own$rows
    if (is.null(rows)) return(structure(levels, names = places))
    back <- match(seq_len(max(rows, if (is.list(given)) length(given[[1]]))), rows)
    structure(levels[back], names = places[back])
  })
  is_alike <- vapply(levels, function(each) identical(names(each), names(levels[[1]])), NA)
  if (all(is_alike)) do.call(cbind, levels) else levels
}

confint.recp.copynumber <- function(object, parm = NULL, level = 0.95, ...) {
  names <- chosen_samples(object, parm)
  arguments <- c(attr(object, "fit")$arguments, list(confidence = level))
  edges <- genome_table(suppressWarnings(request("edge.intervals", arguments)))
  key <- function(table) sprintf("%s %s %.15g", table$ID, table$chrom, table$loc.start)
  own <- object[object$ID %in% names, ]
  if (!all(key(own)[duplicated(as.data.frame(own)[c("ID", "chrom")])] %in% key(edges))) {
    stop("These are not the segments that the data give now. Run re.copynumber again.",
         call. = FALSE)
  }
  edges <- edges[key(edges) %in% key(own), ]
  rownames(edges) <- NULL
  edges
}

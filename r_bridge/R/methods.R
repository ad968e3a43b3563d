# Printing and summarising a result.

most_columns_printed <- 3 # With a mean and a spread each, they fill a line.
most_moves_printed <- 3

counted <- function(count, one, several = paste0(one, "s")) {
  sprintf("%d %s", count, if (count == 1) one else several)
}

heading <- function(x) {
  size <- dim(attr(x, "data"))
  what <- sprintf("%s: %s", x$method, counted(nrow(x$changes), "change point"))
  edges <- NROW(untested_edges(x$changes, other_answer(x)))
  if (edges) what <- paste(what, "and", counted(edges, "untested edge"), "of regimes")
  if (!is.null(x$described)) what <- paste0(regimes_title(x), ",")
  covariates <- colnames(attr(x, "covariates"))
  paste0(paste(what, "in", counted(size[1], "row"), "and", counted(size[2], "column")),
         if (length(covariates)) paste(", regressed on", toString(covariates, 40)))
}

regimes_title <- function(regimes) {
  count <- nrow(regimes$segments)
  what <- if (regimes$described == "trend") counted(count, "straight piece") else
    counted(count, "stretch", "stretches that differ")
  paste("Regimes (a description, not a test):", what)
}

untested_edges <- function(changes, regimes) {
  if (!is.null(regimes)) regimes$changes[!regimes$changes$row %in% changes$row, ]
}

# Both answers in one table, in the order of their rows.
print_changes <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  shown <- having(x$changes, "row", "date", "p.value", "what.changed")
  edges <- untested_edges(x$changes, other_answer(x))
  if (NROW(edges)) shown <- rbind(shown, replace(edges[names(shown)], "p.value", NA))
  untested <- is.na(shown$p.value)
  shown$p.value <- if (is.null(x$described) && !all(untested)) {
    ifelse(untested, "-", format(shown$p.value, digits = digits))
  }
  if (nrow(shown)) print_table(shown[order(shown$row), , drop = FALSE], frequency_of(x), digits, ...)
}

of_both_answers <- function(x) {
  regimes <- other_answer(x)
  if (is.null(regimes)) return(NULL)
  noise <- if (regimes$described == "volatility") "volatility clustering" else "the series' own noise"
  which <- if (nrow(x$changes)) "only a row with a p-value" else "no change"
  c(paste("Tested:", which, "exceeds what", noise, "could produce"), regimes_title(regimes))
}

notes_of <- function(x) {
  c(sprintf("Background: %s", x$background), x$drift, x$order.note,
    if (!"blocks" %in% attr(x, "unsaid")) sprintf("Block size %d: %s", x$block.size, x$block.reason))
}

# The times of a monthly or quarterly ts are fractions of years, which would print rounded.
print_table <- function(table, frequency, digits = max(3, getOption("digits") - 3), ...) {
  for (name in grep("^(.*\\.)?date$", names(table), value = TRUE)) {
    times <- table[[name]]
    if (!is.numeric(times) || is.object(times)) next
    table[[name]] <- format(times)
    if (isTRUE(frequency %in% c(4, 12))) {
      step <- round(times * frequency)
      parts <- if (frequency == 12) month.abb else paste0("Q", 1:4)
      table[[name]] <- paste(step %/% frequency, parts[step %% frequency + 1])
    }
  }
  rows <- intersect(c("row", "lower", "upper", "start", "end", "length"), names(table))
  table[rows] <- lapply(table[rows], as.integer)
  print(table, row.names = FALSE, digits = digits, ...)
}

frequency_of <- function(x) attr(x, "form")$tsp[3]

having <- function(table, ...) table[intersect(c(...), names(table))]

print.recp <- function(x, ...) {
  cat(heading(x), "\n", sep = "")
  print_changes(x, ...)
  writeLines(as.character(of_both_answers(x)))
  if (!is.null(x$partitions)) print_partitions(x$partitions)
  writeLines(strwrap(notes_of(x), exdent = 2))
  invisible(x)
}

summary.recp <- function(object, ...) {
  object <- up_to_date(object)
  structure(
    c(list(heading = heading(object)), unclass(object)[c("changes", "segments", "moves")],
      list(rejected = object$rejected, regimes = other_answer(object), notes = notes_of(object))),
    class = "summary.recp", frequency = frequency_of(object), unsaid = attr(object, "unsaid"),
    empty = attr(object, "data")[0, , drop = FALSE]
  )
}

print.summary.recp <- function(x, ...) {
  section <- function(title, table) {
    if (!NROW(table)) return()
    cat("\n", title, ":\n", sep = "")
    print_table(table, attr(x, "frequency"), ...)
  }
  cat(x$heading, "\n", sep = "")
  sized <- function(table, ...) {
    table <- having(table, "row", "date", "lower", "upper", "lower.date", "upper.date", ...,
                    "change.kind", "size", "std.error", "measure", "what.changed")
    names(table)[names(table) == "change.kind"] <- "kind"
    Filter(function(cells) !all(is.na(cells)), table)
  }
  section("Changes, with 95% intervals", sized(x$changes, "p.value"))
  first <- sequence(rle(x$moves$row)$lengths) <= most_moves_printed
  moves <- Filter(function(cells) !all(is.na(cells)), x$moves[first, ])
  if (ncol(attr(x, "empty")) == 1) moves$column <- NULL
  section("What changed (location: level, scale: standard deviation, dependence: correlation)",
          moves)
  if (!all(first)) {
    cat(counted(sum(!first), "smaller move"), "left out here; $moves has all.\n")
  }
  if (!"rejected" %in% attr(x, "unsaid")) section("Next candidate, rejected", x$rejected)
  hidden <- least_moved(x)
  left_out <- paste(rep(c("mean", "sd", "slope"), each = length(hidden)), hidden, sep = ".")
  section("Segments", x$segments[!names(x$segments) %in% left_out])
  if (length(hidden)) {
    cat(counted(length(hidden), "column"), "with smaller moves left out here; $segments has all.\n")
  }
  if (!is.null(x$regimes)) section(regimes_title(x$regimes), sized(untested_edges(x$changes, x$regimes)))
  cat("\n")
  writeLines(strwrap(x$notes, exdent = 2))
  invisible(x)
}

least_moved <- function(x) {
  empty <- attr(x, "empty")
  moved <- x$moves$column[order(-abs(x$moves$effect))]
  if (is.character(moved)) moved <- match(moved, column_names(empty))
  column_names(empty)[unique(c(moved, seq_len(ncol(empty))))[-seq_len(most_columns_printed)]]
}

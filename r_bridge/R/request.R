# Arguments go to Python, and answers come back, as serialised plain vectors and lists.

request <- function(.name, .arguments) {
  names <- names(.arguments)
  if (!all(nzchar(names))) stop("Further options must be given by name.", call. = FALSE)
  for (i in seq_along(names)) {
    value <- .arguments[[i]]
    bare <- is.null(value) || (is.double(value) && is.null(attributes(value)))
    if (!bare) .arguments[[i]] <- plain(value, names[i])
  }
  names(.arguments) <- chartr(".", "_", names)
  message <- serialize(list(call = .name, args = .arguments), NULL, version = 2)
  reply <- unserialize(send(message))
  for (text in reply$warnings) warning(text, call. = FALSE)
  if (!is.null(reply$error)) stop(reply$error, call. = FALSE)
  reply$value
}

plain <- function(value, name) {
  if (inherits(value, "plain_columns")) return(unclass(value))
  if (!is.atomic(value) || is.complex(value) || is.raw(value)) {
    stop(name, " must be a number, a word, or TRUE or FALSE.", call. = FALSE)
  }
  bare <- if (is.character(value) || is.factor(value)) enc2utf8(as.character(value)) else
    as.vector(unclass(value))
  if (is.matrix(value) && is.numeric(bare)) dim(bare) <- dim(value)
  bare
}

# Drawn from R's generator, so that set.seed() repeats a run.
draw_seed <- function(seed = NULL) {
  if (is.null(seed)) sample.int(.Machine$integer.max, 1) else seed
}

# An R function cannot cross to Python, so its value at each step does.
with_penalty <- function(.name, arguments, penalty) {
  steps <- suppressWarnings(request(.name, c(arguments, steps.only = TRUE)))
  kept <- rep(TRUE, length(steps$edges))
  values <- numeric()
  for (gone in c(0, steps$removed)) {
    kept[gone] <- FALSE
    value <- penalty(steps$edges[kept])
    if (!(is.numeric(value) || is.logical(value)) || !isTRUE(value < Inf)) {
      stop("penalty must return one finite number, or -Inf, for each set of change points.",
           call. = FALSE)
    }
    values[length(values) + 1] <- value
  }
  request(.name, c(arguments, list(penalties = values)))
}

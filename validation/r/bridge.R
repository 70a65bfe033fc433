# The R end of bridge.py. All files of this folder share one environment.
bridge_functions <- environment()

# Each output of the named function as its values and its shape; or its text, or the message of its
# error. R's warnings and printing are dropped: a case is judged by its numbers.
bridge_call <- function(name, arguments) {
  tryCatch({
    f <- get(name, envir = bridge_functions, mode = "function")
    utils::capture.output(answer <- suppressMessages(suppressWarnings(do.call(f, arguments))))
    if (is.character(answer)) return(answer)
    lapply(Filter(Negate(is.null), answer), function(x) {
      list(as.double(x), as.integer(if (is.null(dim(x))) length(x) else dim(x)))
    })
  }, error = conditionMessage)
}

# "" once the folder's other files are loaded.
bridge_load <- function(folder) {
  files <- sort(setdiff(list.files(folder, pattern = "[.]R$"), "bridge.R"), method = "radix")
  for (name in files) {
    tryCatch(
      eval(parse(file.path(folder, name), encoding = "UTF-8"), bridge_functions),
      error = function(error) stop("R cannot load ", name, ": ", conditionMessage(error))
    )
  }
  ""
}

# "" where the package cannot be loaded.
bridge_version <- function(package) {
  if (!suppressMessages(requireNamespace(package, quietly = TRUE))) return("")
  utils::packageDescription(package)$Version
}

# For the benchmarks: the best elapsed time of one of this folder's functions.
bridge_time <- function(..., .name, .repeats) {
  f <- get(.name)
  arguments <- list(...)
  once <- function(i) {
    started <- Sys.time()
    do.call(f, arguments)
    as.double(Sys.time() - started, units = "secs")
  }
  list(seconds = min(vapply(seq_len(.repeats), once, numeric(1))))
}

# The files that rscript.py writes and reads are little-endian. A text is its count of bytes and its
# UTF-8. A request is the function's name, the count of inputs, and for each its name, its kind, its
# count of dimensions, those, and its values by column.
bridge_read <- function(path) {
  input <- file(path, "rb")
  on.exit(close(input))
  integers <- function(n = 1) readBin(input, "integer", n, size = 4, endian = "little")
  text <- function(...) {
    size <- integers()
    `Encoding<-`(rawToChar(readBin(input, "raw", size)), "UTF-8")
  }
  value <- function() {
    kind <- text()
    if (kind == "NULL") return(NULL)
    rank <- integers()
    shape <- integers(rank)
    x <- if (kind == "character") {
      vapply(seq_len(prod(shape)), text, "")
    } else {
      as.vector(readBin(input, "double", prod(shape), size = 8, endian = "little"), kind)
    }
    if (rank < 2) x else array(x, shape)
  }
  name <- text()
  arguments <- list()
  for (i in seq_len(integers())) {
    key <- text()
    arguments[key] <- list(value())
  }
  list(name = name, arguments = arguments)
}

# An answer is -1 and a text, or the count of outputs and each as in a request, without a kind.
bridge_write <- function(path, answer) {
  output <- file(path, "wb")
  on.exit(close(output))
  integers <- function(x) writeBin(as.integer(x), output, size = 4, endian = "little")
  text <- function(x) {
    bytes <- charToRaw(enc2utf8(x))
    integers(length(bytes))
    writeBin(bytes, output)
  }
  if (is.character(answer)) {
    integers(-1)
    return(text(answer[1]))
  }
  integers(length(answer))
  for (i in seq_along(answer)) {
    text(names(answer)[i])
    integers(c(length(answer[[i]][[2]]), answer[[i]][[2]]))
    writeBin(answer[[i]][[1]], output, size = 8, endian = "little")
  }
}

# Answer a request for each line of standard input.
bridge_serve <- function(folder) {
  lines <- file("stdin", "r")
  repeat {
    cat("refimpl: answered\n")
    flush(stdout())
    if (length(readLines(lines, 1)) == 0) break
    request <- bridge_read(file.path(folder, "request"))
    bridge_write(file.path(folder, "answer"), bridge_call(request$name, request$arguments))
  }
}

# Only where Rscript runs this file.
if (sys.nframe() == 0) bridge_serve(commandArgs(trailingOnly = TRUE))

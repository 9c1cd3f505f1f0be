# Meek's four rules, as a program for the harness:
#   knowdag crosscheck --program "Rscript examples/meek.R" --query mpdag --kind direct

# m[a, b] is 1 for a -> b and for a -- b.
meek <- function(m) {
  repeat {
    arc <- m & !t(m); line <- m & t(m); apart <- !(m | t(m) | diag(nrow(m)))
    forced <- function(a, b) {
      into <- line[a, ] & arc[, b]
      any(arc[, a] & apart[, b]) || any(arc[a, ] & arc[, b]) || any(apart[into, into]) ||
        any(arc[line[a, ] & apart[, b], !apart[a, ] & arc[, b]])
    }
    open <- which(line, arr.ind = TRUE)
    first <- Position(function(i) forced(open[i, 1], open[i, 2]), seq_len(nrow(open)))
    if (is.na(first)) return(m)
    m[open[first, 2], open[first, 1]] <- 0
  }
}

# The adapter: a line of JSON in, and a line of JSON out.
input <- file("stdin", "r")
while (length(text <- readLines(input, n = 1))) {
  case <- jsonlite::fromJSON(text, simplifyDataFrame = FALSE)
  m <- case$matrix
  dimnames(m) <- list(case$nodes, case$nodes)
  for (statement in case$knowledge) m[statement$head, statement$tail] <- 0
  writeLines(jsonlite::toJSON(meek(m)))
  flush(stdout())
}

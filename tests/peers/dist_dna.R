# Usage: Rscript dist_dna.R PAIRS.tsv MODEL:GAMMA...   (GAMMA is 0 for equal rates)
# Each pair is an alignment of its own, because ape takes base frequencies from all it is given.
arguments <- commandArgs(trailingOnly = TRUE)
pairs <- read.delim(arguments[1], header = FALSE, colClasses = "character")
cat("case\td\tvariance\n")
for (i in seq_len(nrow(pairs))) {
  pair <- ape::as.DNAbin(do.call(rbind, strsplit(tolower(unlist(pairs[i, ])), "")))
  for (case in arguments[-1]) {
    words <- strsplit(case, ":")[[1]]
    gamma <- as.numeric(words[2])
    d <- ape::dist.dna(pair, words[1], variance = TRUE, gamma = if (gamma > 0) gamma else FALSE)
    cat(sprintf("%s\t%.17g\t%.17g\n", case, d[1], attr(d, "variance")[1]))
  }
}

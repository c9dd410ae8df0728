# VIM's turn in peers.py: hotdeck for one matching variable, and kNN for several.
suppressMessages({
  library(data.table)
  library(VIM)
})
given <- commandArgs(trailingOnly = TRUE)
folder <- given[1]
lines <- strsplit(given[3], ",")[[1]]
cells <- strsplit(given[4], ",")[[1]]
match_on <- strsplit(given[5], ",")[[1]]

returns <- fread(file.path(folder, "returns.csv"))
is_blank <- rowSums(returns[, ..lines]) == 0

# Each line is imputed as its share of the total, and the donor's id comes along.
with_shares <- function() {
  rows <- copy(returns)
  rows[, (lines) := lapply(.SD, function(x) x / itemized_deduction), .SDcols = lines]
  rows[, donor_id := as.numeric(return_id)]
  rows[is_blank, c(lines, "donor_id") := NA]
}

by_hotdeck <- function(rows) {
  hotdeck(rows, c(lines, "donor_id"), ord_var = match_on, domain_var = cells, imp_var = FALSE)
}

# kNN searches again for each variable, so it finds only the donor. It divides a difference by
# the variable's range, and these weights turn that into duckdeck's distance.
by_knn <- function(rows) {
  spreads <- sapply(rows[!is_blank, ..match_on], IQR)
  found <- rbindlist(lapply(split(rows, by = cells), function(cell) {
    if (!anyNA(cell$donor_id) || all(is.na(cell$donor_id))) {
      return(cell)
    }
    ranges <- sapply(cell[, ..match_on], function(x) diff(range(x)))
    weights <- ifelse(ranges > 0, ranges, 1) / spreads
    kNN(cell, "donor_id", k = 1, dist_var = match_on, weights = weights, imp_var = FALSE)
  }))
  found[, (lines) := rows[match(found$donor_id, return_id), ..lines]]
}

times <- numeric()
for (i in seq_len(as.integer(given[2]))) {
  times[i] <- system.time({
    filled <- if (length(match_on) == 1) by_hotdeck(with_shares()) else by_knn(with_shares())
    filled[, (lines) := lapply(.SD, function(x) round(x * itemized_deduction)), .SDcols = lines]
  })[["elapsed"]]
}
kept <- c("return_id", "donor_id", lines)
fwrite(filled[donor_id != return_id, ..kept], file.path(folder, "vim.csv"), scipen = 99)
writeLines(sprintf('{"job": [%s]}', toString(times)), file.path(folder, "vim.json"))

# One imputation by mice's defaults, file to file: pmm for numbers, and five iterations.
# Arguments: the input, the output, the seed, and the columns that are categories.
suppressMessages({
  library(mice)
  library(data.table)
})
words <- commandArgs(trailingOnly = TRUE)
gaps <- fread(words[1], na.strings = "", data.table = FALSE, integer64 = "double")
for (name in words[-(1:3)]) gaps[[name]] <- factor(gaps[[name]])
fwrite(complete(mice(gaps, m = 1, seed = as.integer(words[3]), printFlag = FALSE)), words[2])

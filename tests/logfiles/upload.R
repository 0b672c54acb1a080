# Usage: Rscript upload.R ARCHIVE.zip OUT.csv
# Loads an archive folder by folder, as IOHanalyzer's upload page does, and writes its ERTs.
suppressMessages(library(IOHanalyzer))
arguments <- commandArgs(trailingOnly = TRUE)
files <- unzip(arguments[1], exdir = "uploaded")
sets <- DataSetList()
for (folder in unique(dirname(files[grepl("info|csv|txt|json", files)]))) {
  sets <- c(sets, DataSetList(folder, verbose = FALSE, format = check_format(folder)))
}
rows <- lapply(clean_DataSetList(sets), function(set) {
  reached <- as.numeric(rownames(set$RT))
  ert <- get_ERT(set, unique(quantile(reached, 1:10 / 10, type = 1)))
  data.frame(
    problem = attr(set, "funcName"),
    algorithm = attr(set, "algId"), n = attr(set, "DIM"), runs = ncol(set$RT),
    parameters = paste(get_PAR_name(set), collapse = " "),
    target = as.numeric(ert$target), ert = as.numeric(ert$ERT)
  )
})
write.csv(do.call(rbind, rows), arguments[2], row.names = FALSE)

# For automatic.py. "write FOLDER" saves real series as a publisher would, with dates and empty
# cells. "forecast" reads lines of a period, the steps and a series, and answers each by ets.

arguments <- commandArgs(TRUE)
if (arguments[1] == "forecast") {
  input <- file("stdin", "r")
  while (length(line <- readLines(input, 1))) {
    numbers <- scan(text = line, quiet = TRUE)
    # ets takes no holes, and a cycle of over 24 only through stlm.
    y <- forecast::na.interp(stats::ts(numbers[-(1:2)], frequency = numbers[1]))
    fit <- if (numbers[1] > 24) forecast::stlm(y) else forecast::ets(y)
    cat(forecast::forecast(fit, h = numbers[2])$mean, "\n")
    flush(stdout())
  }
  quit()
}

folder <- arguments[2]
save <- function(name, time, values) {
  table <- data.frame(time = time, as.data.frame(values))
  if (ncol(table) == 2) names(table)[2] <- "value"
  utils::write.csv(table, file.path(folder, paste0(name, ".csv")), row.names = FALSE, na = "")
}
dated <- function(name, x) {
  year <- floor(stats::time(x) + 1e-6)
  part <- stats::cycle(x)
  time <- switch(as.character(stats::frequency(x)),
                 "12" = sprintf("%d-%02d", year, part), "4" = sprintf("%dQ%d", year, part),
                 as.vector(year))
  save(name, time, if (is.matrix(x)) x else as.vector(x))
}
days <- function(first, count) format(as.Date(first) + seq_len(count) - 1)

for (name in c("AirPassengers", "airmiles", "austres", "BJsales", "co2", "discoveries",
               "JohnsonJohnson", "LakeHuron", "ldeaths", "lh", "lynx", "nhtemp", "Nile", "nottem",
               "presidents", "sunspot.year", "UKDriverDeaths", "UKgas", "USAccDeaths",
               "WWWusage")) dated(name, get(name))
for (name in c("front", "kms", "PetrolPrice", "VanKilled")) dated(name, Seatbelts[, name])
for (name in c("gas", "wineind", "woolyrnq")) dated(name, getExportedValue("forecast", name))
dated("lung-deaths-by-sex", cbind(male = mdeaths, female = fdeaths))
dated("casualties", Seatbelts[, c("drivers", "front", "rear")])
save("DAX", seq_len(nrow(EuStockMarkets)), as.vector(EuStockMarkets[, "DAX"]))
save("gold", seq_along(forecast::gold), as.vector(forecast::gold))
save("air-temperature", days("1973-05-01", 153), airquality$Temp)
save("ozone", days("1973-05-01", 153), airquality$Ozone)
hours <- as.POSIXct("2000-06-05", tz = "UTC") + 3600 * (seq_len(2016) - 1)
save("hourly-demand", format(hours, "%Y-%m-%d %H:%M"), colMeans(matrix(forecast::taylor, 2)))

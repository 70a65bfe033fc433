# For automatic.py. "write FOLDER" saves real series as a publisher would, with dates and empty
# cells. "forecast PERIOD STEPS" forecasts each column of its input by ets, then by auto.arima.

arguments <- commandArgs(TRUE)
if (arguments[1] == "forecast") {
  period <- as.numeric(arguments[2])
  steps <- as.numeric(arguments[3])
  series <- lapply(utils::read.csv(file("stdin")), stats::ts, frequency = period)
  # ets takes no holes, and a cycle of over 24 only through stlf. auto.arima takes too long there.
  smoothing <- function(y) {
    y <- forecast::na.interp(y)
    forecast::forecast(if (period > 24) forecast::stlm(y) else forecast::ets(y), h = steps)$mean
  }
  arima <- function(y) {
    if (period > 24) rep(NaN, steps) else forecast::forecast(forecast::auto.arima(y), steps)$mean
  }
  utils::write.table(rbind(sapply(series, smoothing), sapply(series, arima)), na = "nan",
                     row.names = FALSE, col.names = FALSE)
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

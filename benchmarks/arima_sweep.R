# For arima_sweep.py. Prints each series, and then arima's default fit of it at each order: the log
# likelihood and the coefficients, or nothing where it fails. Fields are separated by semicolons.
sets <- list(
  first = "AirPassengers log(AirPassengers) austres BJsales co2 discoveries JohnsonJohnson LakeHuron lh
    log(lynx) nhtemp Nile nottem presidents sunspot.year UKgas USAccDeaths WWWusage ldeaths
    airquality$Ozone uspop airmiles UKDriverDeaths",
  second = "BJsales.lead log(JohnsonJohnson) log(UKgas) lynx mdeaths fdeaths airquality$Solar.R
    airquality$Temp airquality$Wind beaver1$temp beaver2$temp faithful$waiting freeny.y
    Seatbelts[,'kms'] Seatbelts[,'PetrolPrice'] Seatbelts[,'rear'] Seatbelts[,'VanKilled']
    EuStockMarkets[1:500,'DAX'] treering[1:800] log(airmiles)",
  third = "EuStockMarkets[1:300,'SMI'] EuStockMarkets[301:600,'CAC'] EuStockMarkets[601:900,'FTSE']
    Seatbelts[,'DriversKilled'] Seatbelts[,'front'] window(sunspots,1960) window(co2,1985)
    faithful$eruptions log(uspop) log(airquality$Ozone) sqrt(sunspot.year) treering[7001:7400]
    quakes$mag[1:300] morley$Speed freeny$price.index freeny$income.level log(ldeaths)
    log(USAccDeaths) diff(WWWusage) diff(log(austres))"
)
plain <- c("1,0,0", "0,0,2", "1,0,1", "2,0,1", "2,0,2", "3,0,2", "0,1,1", "1,1,1", "2,1,2", "1,2,1")
seasonal <- c("0,1,1,0,1,1", "1,0,0,1,0,0", "1,0,1,0,1,1", "1,1,1,1,1,1", "2,0,0,1,0,1")
numbers <- function(x) paste(sprintf("%.17g", as.double(x)), collapse = ",")

for (name in scan(text = sets[[commandArgs(trailingOnly = TRUE)]], what = "", quote = "", quiet = TRUE)) {
  y <- eval(str2lang(name))
  cat("series", name, gsub("NA", "nan", numbers(y)), sep = ";", fill = FALSE)
  for (text in c(paste0(plain, ",0,0,0"), if (frequency(y) > 1) seasonal)) {
    order <- scan(text = text, sep = ",", quiet = TRUE)
    fit <- tryCatch(suppressWarnings(arima(y, order[1:3], order[4:6])), error = function(error) NULL)
    cat("\nfit", numbers(c(order, ceiling(frequency(y)))), numbers(c(fit$loglik, fit$coef)), sep = ";")
  }
  cat("\n")
}

# The `prevalence` view of the benchmark's registry, as an expert would write it in R. It trusts its
# input and makes nothing else: no checks, bands, standardised figures, incidence or database.
# Usage: Rscript baseline.R FOLDER
suppressPackageStartupMessages({
  library(data.table)
  library(survival)
})
setDTthreads(0)
setwd(commandArgs(trailingOnly = TRUE)[1])
years <- 2011:2020
durations <- c(1L, 2L, 5L, 10L)

ymd <- function(day) {
  days <- as.IDate(min(day):max(day))
  (year(days) * 10000L + month(days) * 100L + mday(days))[unclass(day) - unclass(days[1]) + 1L]
}

cases <- fread("cases.csv", drop = c("tumour_id", "sequence_number", "report_year"),
  colClasses = list(factor = c("sex", "vital_status", "site", "region")))
cases <- cases[, .(
  person_id = chmatch(person_id, person_id), code = site, sex, region, birth = ymd(birth_date), diagnosis = ymd(diagnosis_date),
  start = as.integer(diagnosis_date), days = as.integer(last_contact_date - diagnosis_date),
  died = vital_status == "dead"
)]
cases[, `:=`(
  alive_until = start + days - died,
  age_stratum = findInterval(diagnosis - birth, c(600000L, 700000L)),
  period = diagnosis %/% 50000L
)]
setorder(cases, person_id, diagnosis)
groups <- fread("groups.csv")
last_day <- as.integer(as.IDate("2020-12-31"))

count_site <- function(codes) {
  own <- cases[code %in% codes]
  own[, previous := fifelse(person_id == shift(person_id, fill = -1L), shift(diagnosis), 0L)]
  strata <- c("sex", "age_stratum", "period")
  own[, curve := .GRP, by = strata]
  curves <- own[, .N, keyby = .(curve, days, died)][, {
    fit <- survfit(Surv(days, died) ~ 1, weights = N, se.fit = FALSE, conf.type = "none")
    .(days = as.integer(fit$time), survival = fit$surv)
  }, keyby = curve]
  setkey(curves, curve, days)
  survival_at <- function(of, at) curves[.(of, at), survival, roll = TRUE]
  lost <- own[!died & alive_until < last_day][, at_contact := survival_at(curve, days)]
  own <- own[, .(sex, region, birth, diagnosis, previous, alive_until)]

  rbindlist(lapply(years, function(y) {
    day <- as.integer(as.IDate(sprintf("%d-12-31", y)))
    on <- y * 10000L + 1231L
    since <- on - max(durations) * 10000L
    alive <- own[alive_until >= day & diagnosis <= on & diagnosis > since][, weight := 1]
    maybe <- lost[alive_until < day & diagnosis > since]
    maybe[, weight := survival_at(curve, day - start) / at_contact * (on - birth < 1100000L)]
    both <- rbind(alive, maybe[, names(alive), with = FALSE])
    both[, `:=`(
      age = pmin((on - birth) %/% 50000L * 5L, 85L),
      from = (on - diagnosis) %/% 10000L,
      to = pmin((on - previous) %/% 10000L, max(durations))
    )]
    finest <- both[, .(weight = sum(weight)), by = .(sex, region, age, from, to)]
    rbindlist(lapply(durations, function(n) {
      finest[from < n & n <= to, .(year = y, duration = n, persons = sum(weight)), by = .(sex, region, age)]
    }))
  }))
}

with_totals <- function(cells, value, keys) {
  cells[, `:=`(sex = as.character(sex), region = as.character(region), age = as.character(age))]
  totals <- c(sex = "both", region = "all", age = "all")
  for (key in names(totals)) {
    total <- cells[, lapply(.SD, sum), by = c(keys, setdiff(names(totals), key)), .SDcols = value]
    cells <- rbind(cells, total[, (key) := totals[[key]]])
  }
  cells
}

counts <- with_totals(groups[, count_site(code), by = site], "persons", c("site", "year", "duration"))

people <- fread("population.csv")[, age := pmin(age %/% 5L * 5L, 85L)]
people <- rbind(people, copy(people)[, year := year - 1L])[year %in% years]
people <- people[, .(population = sum(population) / 2), by = .(year, sex, region, age)]
people <- with_totals(people, "population", "year")

counts[unique(groups[, .(site, only_sex)]), people_sex := fifelse(only_sex == "", sex, only_sex), on = "site"]
counts[people, population := population, on = c("year", people_sex = "sex", "region", "age")]
counts[, `:=`(lower = qgamma(0.025, persons), upper = qgamma(0.975, persons + 1))]
counts[, per_100k := 1e5 * persons / population]
fwrite(counts, "baseline.csv")

-- Every macro in the archive's database, a call to a line.
FROM complete_prevalence_for_ages(55, NULL)
FROM delay_adjusted_rates_for_years(2016, 2020, region_names := ['capital', 'lakes'])
FROM incidence_rate_ratios(2016, 2020, reference_sex := 'female')
FROM incidence_rates_for_years(2016, 2020)
FROM population_at('2018-06-30', years := 5)
FROM prevalence_at('2018-06-30', 3)
FROM prevalent_cases('2020-12-31', 5)
SELECT poisson_lower(7.5) AS lower, poisson_upper(7.5, confidence := 0.9) AS upper
SELECT analyst_per_bed(10, 4) AS persons_per_bed

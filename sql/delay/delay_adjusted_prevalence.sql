-- The cells of `prevalence` with each person weighted by the delay factor of the tumour that counts,
-- with gamma limits that allow for the error in fitted factors. It is empty without [delay]. Rows
-- without is_total add up, for one date, duration and breakdown.
CREATE OR REPLACE VIEW delay_adjusted_prevalence AS
SELECT index_date, duration_years, site, sex, region, breakdown, category, age_group, age_from,
    strata.is_total OR age_spans.is_total AS is_total,
    persons, persons_se, persons_lower, persons_upper, population,
    internal.per_100k(persons, population) AS per_100k,
    internal.per_100k(persons_se, population) AS per_100k_se,
    internal.per_100k(persons_lower, population) AS per_100k_lower,
    internal.per_100k(persons_upper, population) AS per_100k_upper,
    coverage
FROM internal.adjusted_prevalence JOIN internal.strata USING (stratum_id) JOIN internal.age_spans USING (span_id);

COMMENT ON COLUMN delay_adjusted_prevalence.persons IS 'People living with the diagnosis, those not yet reported included.';

-- A keyed_ view has the rows to round, with the fingerprint of their people and any weight.
CREATE OR REPLACE TEMP VIEW keyed_cells AS
SELECT cells.*, site, sex, region, breakdown, category, age_group, age_from,
    strata.is_total OR age_spans.is_total AS is_total,
    n_alive + n_lost_alive AS persons, n_alive + n_lost AS n_followed
FROM internal.prevalence_cells AS cells
JOIN internal.strata USING (stratum_id)
JOIN internal.age_spans USING (span_id);

CREATE OR REPLACE TEMP VIEW keyed_prevalence AS FROM keyed_cells WHERE NOT is_band;

CREATE OR REPLACE TEMP VIEW keyed_prevalence_by_band AS FROM keyed_cells WHERE is_band;

CREATE OR REPLACE TEMP VIEW keyed_prevalence_bootstrap AS
SELECT *, sqrt(variance) AS persons_se
FROM keyed_prevalence JOIN internal.gail_variances USING (index_date, duration_years, stratum_id, span_id);

-- A site's weight is the mean over its people, in people of a crude rate.
CREATE OR REPLACE TEMP VIEW keyed_prevalence_standardised AS
WITH cells AS NOT MATERIALIZED (
    SELECT * FROM internal.standardised_prevalence
    JOIN (FROM keyed_prevalence WHERE age_group = 'all') USING (index_date, duration_years, stratum_id)
),
weights AS (
    SELECT site, standard,
        sum((per_100k_se * population) ** 2) / nullif(sum(per_100k * population), 0) / 100000 AS weight
    FROM cells
    WHERE sex = 'both' AND region = 'all' AND breakdown = 'all'
    GROUP BY site, standard
)
FROM cells LEFT JOIN weights USING (site, standard);

-- The fingerprint of the tumours of each year and stratum.
CREATE OR REPLACE TEMP VIEW yearly_fingerprints AS
WITH all_ages AS (
    SELECT year, site_set, profile_id, internal.fingerprint_sum(fingerprint) AS fingerprint
    FROM internal.incidence_counts
    GROUP BY year, site_set, profile_id
)
SELECT year::INTEGER AS year, stratum_id, internal.fingerprint_sum(fingerprint) AS fingerprint
FROM all_ages
JOIN internal.site_sets USING (site_set)
JOIN internal.subgroup_profiles AS members USING (profile_id)
JOIN internal.strata USING (site_id, subgroup_id)
WHERE members.first_year <= year
GROUP BY year, stratum_id;

-- What a site's tumours weigh on average under each standard, in those of a crude rate.
CREATE OR REPLACE TEMP TABLE standard_weights AS
SELECT site, standard,
    sum((per_100k_se * person_years) ** 2) / nullif(sum(per_100k * person_years), 0) / 100000 AS weight
FROM incidence_rates
WHERE sex = 'both' AND region = 'all' AND breakdown = 'all'
GROUP BY site, standard;

-- Stored rates with their labels, fingerprints and weights.
CREATE OR REPLACE TEMP MACRO keyed_rates(rates_name) AS TABLE
FROM query_table(rates_name)
JOIN internal.strata USING (stratum_id)
LEFT JOIN yearly_fingerprints USING (year, stratum_id)
LEFT JOIN standard_weights USING (site, standard);

CREATE OR REPLACE TEMP VIEW keyed_incidence_rates AS FROM keyed_rates('internal.yearly_rates');

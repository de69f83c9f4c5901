-- Each person's first tumour of a site, if it came before an age. A later tumour does not end their
-- follow-up. `factors_name` names case_factors or its stand-in.
CREATE TEMP MACRO episodes_before(childhood_age, factors_name) AS TABLE
SELECT episodes.* REPLACE (NULL::INTEGER AS days_to_next), factor_id
FROM internal.episodes LEFT JOIN (SELECT case_id, factor_id FROM query_table(factors_name)) USING (case_id)
WHERE previous_ymd = 0 AND is_counted AND age_days >= 0
    AND internal.completed_years(birth_ymd, diagnosis_ymd) < childhood_age;

-- Those in childhood_episodes, by single age and year of diagnosis.
CREATE TEMP VIEW childhood_tumours AS
WITH tumour_weights AS (
    SELECT site_set, profile_id, internal.completed_years(birth_ymd, diagnosis_ymd) AS age,
        internal.year_of(diagnosis_ymd) AS year, 0 AS years_since, factor_id, internal.to_fixed(1) AS fixed
    FROM childhood_episodes
)
FROM tallies('tumour_weights');

-- Their survivors on each of childhood_dates. The lost count as they do in prevalence.
CREATE TEMP MACRO children_alive(childhood_age) AS TABLE
WITH alive AS (
    SELECT index_date, site_set, profile_id, birth_ymd, diagnosis_ymd, fingerprint, factor_id, 1::DOUBLE AS weight
    FROM childhood_episodes JOIN childhood_dates ON index_date BETWEEN diagnosis_date AND alive_until
    UNION ALL
    SELECT index_date, site_id, profile_id, birth_ymd, diagnosis_ymd, fingerprint, factor_id, weight
    FROM childhood_dates, internal.lost_weights(index_date, 250)  -- years: longer than any registry has run
    JOIN (SELECT DISTINCT case_id, factor_id FROM childhood_episodes) USING (case_id)
    WHERE previous_ymd = 0 AND diagnosis_ymd < birth_ymd + 10000 * childhood_age
)
SELECT index_date, site_set, profile_id, internal.completed_years(birth_ymd, internal.ymd(index_date)) AS age,
    internal.year_of(diagnosis_ymd) AS year, factor_id, internal.to_fixed(weight) AS fixed, fingerprint
FROM alive;

-- The tallies of childhood_alive. The date takes the place of years_since, which keeps rows apart.
CREATE TEMP VIEW childhood_tallies AS
WITH survivor_weights AS (SELECT * RENAME (index_date AS years_since) FROM childhood_alive)
SELECT * RENAME (years_since AS index_date) FROM tallies('survivor_weights');

CREATE TEMP VIEW childhood_fingerprints AS
SELECT index_date, site, shown_sex AS sex, shown_area AS area, age_group, internal.fingerprint_sum(fingerprint) AS fingerprint
FROM (
    SELECT *, unnest([sex, 'both']) AS shown_sex
    FROM (SELECT *, unnest(list_distinct([area, 'all'])) AS shown_area FROM childhood_alive JOIN profile_areas USING (profile_id))
)
JOIN internal.site_sets USING (site_set)
JOIN (SELECT site_id, site FROM internal.sites) USING (site_id)
JOIN internal.ages USING (age)
JOIN internal.span_classes USING (age_class)
JOIN internal.age_spans USING (span_id)
WHERE is_published
GROUP BY index_date, site, shown_sex, shown_area, age_group;

CREATE TEMP VIEW n_ageless_cases AS
SELECT count(DISTINCT case_id) FROM internal.episodes WHERE age_days IS NULL;

-- The rows of internal.childhood_persons, from those of the table that `children_name` names.
CREATE TEMP MACRO labelled_children(children_name) AS TABLE
SELECT index_date, site, sex, area, age_group, age_from, is_total, n_registered,
    persons, persons_se, persons_lower, persons_upper, fingerprint
FROM labelled_estimates(children_name)
LEFT JOIN childhood_fingerprints USING (index_date, site, sex, area, age_group)
WHERE age_group <> 'unknown'
ORDER BY index_date, site, sex, area, age_from NULLS LAST;

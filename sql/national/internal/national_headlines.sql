-- The figures that are compared between refreshes: per site.
--
-- They are those of national_prevalence, which takes several times as long for its other totals.
CREATE OR REPLACE TEMP VIEW national_headlines AS
WITH totals AS (
    SELECT index_date, duration_years, site_id, internal.whole_sum((counted * scale)) AS persons
    FROM internal.national_parts
    GROUP BY index_date, duration_years, site_id
)
SELECT 'national_prevalence' AS measure, index_date, duration_years, site, 'all' AS region, persons,
    internal.per_100k(persons, population) AS per_100k
FROM totals
JOIN internal.sites USING (site_id)
JOIN internal.area_populations AS people USING (index_date, duration_years)
JOIN internal.age_spans USING (span_id)
WHERE area = 'all' AND people.sex = coalesce(sites.sex, 'both') AND age_spans.is_total;

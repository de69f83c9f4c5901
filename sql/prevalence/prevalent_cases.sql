-- A row per site group and person counted on a date: prevalent_cases('2020-12-31', 5). It has the
-- columns of `cases` for the tumour that counts (its own site as site_code), the age on that date,
-- and a weight that is 1 if known alive and else the chance of being alive. sum(weight) within one
-- site gives persons. It raises an error if the registry does not span the window.
CREATE OR REPLACE MACRO prevalent_cases(on_date, years) AS TABLE
SELECT sites.site,
    nullif(survivors.age, -1) AS age,
    coalesce(lost_weight, 1) AS weight,
    cases.* RENAME (site AS site_code)
FROM internal.survivors(on_date, years::INTEGER) AS survivors
JOIN internal.site_sets USING (site_set)
JOIN internal.sites USING (site_id)
JOIN internal.profiles USING (profile_id)
JOIN cases ON cases.case_id = survivors.case_id
WHERE survivors.years_since_previous >= years::INTEGER
    AND profiles.first_year <= (SELECT covered_from FROM internal.covered_window(on_date, years))
-- No rows: this makes the check even where DuckDB can tell that the part above is empty.
UNION ALL BY NAME
SELECT covered_from::VARCHAR AS site FROM internal.covered_window(on_date, years) WHERE random() < 0;

-- The rows of data_quality: one for each check, site, region and year with a finding.
CREATE TEMP VIEW quality_findings AS
WITH counts AS (
    FROM loaded_findings
    UNION ALL BY NAME FROM date_findings
    UNION ALL BY NAME FROM person_findings
    UNION ALL BY NAME FROM tumour_id_findings
),
cells AS (
    SELECT site_group AS site, region, year, sum(COLUMNS(* EXCLUDE (site_group, region, year)))::BIGINT
    FROM counts
    GROUP BY site_group, region, year
)
SELECT check_name, site, region, year, n, n_checked, n / n_checked AS share
FROM (UNPIVOT cells ON COLUMNS(* EXCLUDE (site, region, year, n_checked)) INTO NAME check_name VALUE n)
WHERE n > 0
ORDER BY check_name, site, region, year;

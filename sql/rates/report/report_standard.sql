-- The first of the refresh's standards that has rates, else crude.
CREATE TEMP TABLE report_standard AS
WITH chosen AS (
    SELECT json_extract_string(arg_max(settings, refresh_id), '$.results.standards[*]') AS standards FROM refreshes
)
SELECT coalesce(arg_min(standard, list_position(standards, standard)), 'crude') AS standard
FROM published_incidence_rates, chosen
WHERE per_100k IS NOT NULL AND region = 'all' AND breakdown = 'all';

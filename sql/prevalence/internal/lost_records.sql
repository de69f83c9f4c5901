-- The counted episodes that are lost on some possible index date, a row per site group.
CREATE TEMP TABLE lost_records AS
SELECT survival_records.* EXCLUDE (site_set), site_id
FROM survival_records JOIN internal.site_sets USING (site_set), internal.settings
WHERE is_counted AND NOT died AND alive_until < make_date(last_year, 12, 31);

-- Per site, the lost cases whose weight on a configured date rests on the flat end of their curve.
CREATE TEMP VIEW lost_past_curve_end AS
SELECT site, count(DISTINCT case_id) AS n_cases
FROM (SELECT index_date, max(duration_years) AS longest FROM internal.windows GROUP BY index_date)
JOIN internal.lost_episodes
    ON index_date - diagnosis_date > curve_last_day AND diagnosis_ymd > internal.ymd(index_date) - longest * 10000
JOIN internal.sites USING (site_id)
GROUP BY site
ORDER BY site;

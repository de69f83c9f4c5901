-- Per site, the lost cases whose weight on a configured date rests on the flat end of their
-- Kaplan-Meier curve, or on a flexible model more than a year past its longest follow-up.
CREATE TEMP VIEW lost_past_curve_end AS
SELECT longest_days IS NOT NULL AS is_flexible, site, count(DISTINCT case_id) AS n_cases
FROM (SELECT index_date, max(duration_years) AS longest FROM internal.windows GROUP BY index_date)
JOIN internal.lost_episodes AS lost
    ON alive_until < index_date AND diagnosis_ymd > internal.ymd(index_date) - longest * 10000
JOIN internal.sites USING (site_id)
LEFT JOIN internal.lost_models AS fitted
    ON fitted.site_id = lost.site_id AND fitted.profile_id = lost.profile_id
    AND index_date >= first_date AND index_date <= final_date
WHERE index_date - diagnosis_date > coalesce(longest_days + 365, curve_last_day)
GROUP BY ALL
ORDER BY ALL;

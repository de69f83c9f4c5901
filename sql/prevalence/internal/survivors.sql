-- The episodes of the `longest` years up to a date whose person is known or may be alive at its end.
--
-- One counts for duration L if years_since < L <= years_since_previous: it lies in the window, and
-- the person's preceding tumour of the group does not. Unknown age is -1.
CREATE OR REPLACE MACRO internal.survivors(on_date, longest) AS TABLE
SELECT case_id, site_set, profile_id, diagnosis_ymd, previous_ymd, lost_weight,
    coalesce((internal.ymd(on_date) - birth_ymd) // 10000, -1)::SMALLINT AS age,
    ((internal.ymd(on_date) - diagnosis_ymd) // 10000)::UTINYINT AS years_since,
    least((internal.ymd(on_date) - previous_ymd) // 10000, longest)::UTINYINT AS years_since_previous
FROM (
    SELECT case_id, site_set, profile_id, birth_ymd, diagnosis_ymd, previous_ymd, NULL::DOUBLE AS lost_weight
    FROM internal.episodes
    WHERE is_counted AND alive_until >= on_date::DATE
        AND diagnosis_ymd <= internal.ymd(on_date) AND diagnosis_ymd > internal.ymd(on_date) - longest * 10000
    UNION ALL
    SELECT case_id, site_id, profile_id, birth_ymd, diagnosis_ymd, previous_ymd, weight
    FROM internal.lost_weights(on_date, longest)
);

-- `outlooks` on the table `some_dates`, added up into the published cells by the stages of internal.window_counts.
CREATE TEMP VIEW outlook_sums AS
WITH by_window AS (
    SELECT index_date, duration_years, site_id, profile_id, age_class,
        sum(CASE WHEN years_since = 0 THEN alive ELSE 0 END) AS new,
        sum(CASE WHEN years_since = 0 THEN dying ELSE 0 END) AS new_dying,
        sum(dying) AS dying,
        internal.fingerprint_sum(CASE WHEN years_since = 0 THEN 65536 + alive_print - dying_print ELSE 0 END) AS initial_print,
        internal.fingerprint_sum(dying_print) AS dying_print
    FROM outlooks SEMI JOIN some_dates USING (index_date) JOIN internal.windows USING (index_date)
    WHERE years_since < duration_years AND years_since_previous >= duration_years
    GROUP BY ALL
),
by_subgroup AS (
    SELECT index_date, duration_years, site_id, subgroup_id, age_class,
        sum(new) AS new, sum(new_dying) AS new_dying, sum(dying) AS dying,
        sum(initial_print) AS initial_print, sum(dying_print) AS dying_print
    FROM by_window JOIN internal.subgroup_profiles USING (profile_id)
    WHERE first_year <= internal.window_start(index_date, duration_years)
    GROUP BY ALL
)
SELECT index_date, duration_years, stratum_id, span_id,
    internal.from_fixed((sum(new) - sum(new_dying))) AS initial,
    internal.from_fixed(sum(new_dying)) AS new_dying,
    internal.from_fixed(sum(dying)) AS dying,
    internal.fingerprint_sum(initial_print) AS initial_print, internal.fingerprint_sum(dying_print) AS dying_print
FROM by_subgroup
JOIN internal.strata USING (site_id, subgroup_id)
JOIN internal.span_classes USING (age_class)
WHERE span_id IN (SELECT span_id FROM internal.age_spans WHERE is_published)
GROUP BY index_date, duration_years, stratum_id, span_id;

-- The three phases of each cell with survivors, and the modelled deaths on which each depends.
--
-- Two phases are cut to a multiple of `grain`, a few of the total's last binary digits, and the third is
-- the rest. So the three add up to the total in any order. The rest is never given to an empty phase.
CREATE TEMP VIEW phase_parts AS
WITH cells AS (
    SELECT index_date, duration_years, stratum_id, span_id, is_counted, new_dying, dying,
        fingerprint, initial_print, dying_print,
        initial, n_alive + n_lost_alive AS total,
        2.0::DOUBLE ** (ceil(log2(greatest(total, 1e-100))) - 50) AS grain
    FROM internal.prevalence_cells
    JOIN some_dates USING (index_date)
    LEFT JOIN outlook_sums USING (index_date, duration_years, stratum_id, span_id)
    WHERE NOT is_band AND n_alive + n_lost_alive > 0
),
-- In stages, since an alias is worked out anew wherever its own SELECT uses it.
cut AS (
    SELECT *, floor(coalesce(initial, CASE WHEN is_counted THEN 0 END) / grain) * grain AS early,
        floor(coalesce(dying, CASE WHEN is_counted THEN 0 END) / grain) * grain AS late
    FROM cells
),
split AS (
    SELECT *, total - early - late AS rest,
        CASE WHEN rest < 1e-12 * greatest(total, 1) THEN rest ELSE 0 * rest END AS crumb
    FROM cut
)
SELECT index_date, duration_years, stratum_id, span_id, is_counted,
    unnest(['initial', 'continuing', 'end_of_life']) AS phase,
    unnest([
        early + CASE WHEN early > late THEN crumb ELSE 0 END,
        rest - crumb,
        late + CASE WHEN early > late THEN 0 ELSE crumb END
    ]) AS persons,
    unnest([new_dying, dying - new_dying, dying]) AS deaths,
    unnest([
        initial_print,
        (fingerprint - coalesce(initial_print + dying_print, 0)) & 65535,
        -- Where nobody is known to die, the figure rests on everyone.
        coalesce(nullif(dying_print, 0), fingerprint)
    ]) AS fingerprint
FROM split;

-- The rows of internal.phase_cells. A count has the Poisson variance. Modelled deaths add that of a
-- mean of `n_years` such counts, and 2% for the way in which a whole year's death rates stray from a trend.
CREATE TEMP MACRO phases_with_limits(n_years) AS TABLE
WITH parts AS MATERIALIZED (
    SELECT * EXCLUDE (is_counted, deaths),
        persons + CASE WHEN is_counted THEN 0 ELSE deaths / n_years + (0.02 * deaths) ** 2 END AS variance
    FROM phase_parts
    WHERE persons IS DISTINCT FROM 0
),
limits AS MATERIALIZED (
    -- Most cells share their count with many others.
    SELECT persons, variance,
        scale * scipy_gamma_quantile((1 - confidence) / 2, persons / scale) AS persons_lower,
        scale * scipy_gamma_quantile((1 + confidence) / 2, persons / scale + 1) AS persons_upper
    FROM (SELECT DISTINCT persons, variance, variance / persons AS scale FROM parts WHERE persons > 0), internal.settings
)
SELECT * EXCLUDE (variance), sqrt(variance) AS persons_se
FROM parts LEFT JOIN limits USING (persons, variance)
ORDER BY index_date, duration_years, stratum_id, span_id, phase;

-- What min_count people of a site add for delay, at its largest factor. A total that holds a hidden
-- count needs more, since a reader can try a guess against many such totals.
CREATE OR REPLACE TEMP VIEW delay_units AS
SELECT site, holds_hidden, greatest(max(largest_factor) - 1, 0.001) AS addition,
    ceil(coarse_unit() * CASE WHEN holds_hidden THEN ceil(addition) ELSE addition END) AS unit
FROM internal.sites LEFT JOIN internal.largest_factors USING (site_id), unnest([false, true]) AS marks(holds_hidden)
GROUP BY site, holds_hidden;

-- The factors are published, so the digits of an adjusted count would give its years, sites or ages.
-- It is the addition that is rounded, which keeps the figure at its count or above. NULL if there is none.
CREATE OR REPLACE TEMP MACRO rounded_for_delay(adjusted, counted, unit) AS
CASE WHEN abs(adjusted - counted) > 1e-6 THEN round(counted + unit * round((adjusted - counted) / unit)) END;

-- A crude rate, or its error or limit, in the whole cases that go with the rounded figure.
CREATE OR REPLACE TEMP MACRO crude_rate_moved(rate, figure, rounded, person_years) AS
CASE
    WHEN rounded IS NULL THEN rate
    ELSE internal.per_100k(moved_to(rate * person_years / 100000, figure, rounded), person_years)
END;

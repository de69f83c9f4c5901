-- The day on which follow-up seems to have been closed: the last contact of many of the living.
CREATE TEMP VIEW closing_date AS
SELECT max(last_contact_date) AS closing_date
FROM (
    SELECT last_contact_date
    FROM cases
    WHERE vital_status <> 'dead' AND NOT is_last_contact_imputed
    GROUP BY last_contact_date
    QUALIFY count(*) > greatest(sum(count(*)) OVER () / 5, 1)
);

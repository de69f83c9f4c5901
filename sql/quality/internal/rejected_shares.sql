-- The unusable rows of each input, and all its rows.
CREATE TEMP VIEW rejected_shares AS
SELECT input, coalesce(sum(n_rows) FILTER (outcome = 'rejected'), 0) AS n_rejected, sum(n_rows) AS n_read
FROM row_accounting
GROUP BY input
ORDER BY input;

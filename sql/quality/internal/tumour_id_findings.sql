-- Rows whose tumour id an earlier row has.
CREATE TEMP VIEW tumour_id_findings AS
SELECT site_group, region, year(diagnosis_date) AS year, count(*) AS repeated_tumour_id
FROM (
    FROM tumour_keys
    WHERE is_marked('tumour_keys', row_id)
    QUALIFY row_id > min(row_id) OVER (PARTITION BY key_hash)
)
GROUP BY ALL;

-- Whether a row may share its key with another. `keys` names the view that the marks were set from.
CREATE TEMP MACRO is_marked(keys, row_id) AS get_bit(getvariable(keys), row_id) = 1;

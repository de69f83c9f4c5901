-- A total is a mean of its parts, weighted by their patients. With all their digits, the figures would
-- give those counts back.
CREATE OR REPLACE TEMP VIEW marked_cure_indicators AS
SELECT site, sex, age_group, age_from, is_total,
    round(COLUMNS('^cure.*(fraction|share|lower|upper)$'), 2),
    round(COLUMNS('^years_to_cure(_lower|_upper)?$'), 1),
    two_digits(COLUMNS('_se$')),
    cure_fraction IS NOT NULL AND is_small_count(n_patients) AS is_hidden
FROM internal.cure_figures;

-- Everyone alive who was diagnosed before [complete_prevalence] childhood_age, by their age on the
-- index date, in each area and the whole country. It adds to the count those not yet reported, those
-- of regions without a registry, and those diagnosed before the registry began.
CREATE OR REPLACE VIEW childhood_survivors AS
SELECT * EXCLUDE (fingerprint) FROM internal.childhood_persons;

COMMENT ON COLUMN childhood_survivors.age_group IS 'Age in completed years on the index date, such as 15-44 or 85+; or all.';
COMMENT ON COLUMN childhood_survivors.is_total IS 'True if the row overlaps others. Rows without it add up, for one date.';
COMMENT ON COLUMN childhood_survivors.n_registered IS 'Those in the registry. Someone lost to follow-up counts by their chance of being alive.';
COMMENT ON COLUMN childhood_survivors.persons IS 'People alive who were diagnosed as children, whether registered or not.';

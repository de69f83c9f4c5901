-- The decimals that round a standardised rate to about what one person adds to it, and never by more
-- than half its standard error.
CREATE OR REPLACE TEMP MACRO coarse_digits(rate, se) AS
CASE WHEN rate > 0 THEN greatest(-round(log10(se * se / rate)), -floor(log10(se)))::INTEGER ELSE 6 END;

CREATE TABLE internal.spellings (input VARCHAR, column_name VARCHAR, key VARCHAR, spelling VARCHAR);

CREATE TABLE internal.population_reference (population_time DOUBLE);
INSERT INTO internal.population_reference
SELECT population_time FROM internal.settings WHERE population_time IS NOT NULL;
ALTER TABLE internal.settings DROP COLUMN population_time;

CREATE TABLE internal.warning_parts (message VARCHAR, position INTEGER, text VARCHAR, n DOUBLE);
CREATE TABLE internal.status_parts (model_id INTEGER, kind VARCHAR, position INTEGER, text VARCHAR, n DOUBLE);

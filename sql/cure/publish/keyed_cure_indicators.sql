CREATE OR REPLACE TEMP VIEW keyed_cure_indicators AS
FROM internal.cure_figures;

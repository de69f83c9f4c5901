-- Each site's total of everyone ever diagnosed.
CREATE TEMP VIEW report_ever AS
FROM report_complete WHERE sex = (SELECT total_sex FROM report_scope) AND age_group = 'all';

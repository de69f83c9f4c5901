-- Each site's total of everyone ever diagnosed.
CREATE TEMP VIEW report_ever AS
FROM report_complete WHERE stands_for_site(site, sex) AND age_group = 'all';

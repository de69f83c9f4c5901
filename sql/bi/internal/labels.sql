-- Each site with a name for charts. Two sites never share one, or a chart would add them up.
CREATE OR REPLACE MACRO internal.site_names(rows_name) AS TABLE
WITH named AS (
    SELECT site, CASE site
        WHEN 'all' THEN 'All sites'
        WHEN 'other' THEN 'Other sites'
        WHEN 'oral_cavity_pharynx' THEN 'Mouth and pharynx'
        WHEN 'colorectum' THEN 'Colon and rectum'
        WHEN 'other_skin' THEN 'Non-melanoma skin'
        WHEN 'kaposi' THEN 'Kaposi sarcoma'
        WHEN 'brain_cns' THEN 'Brain and nervous system'
        WHEN 'hodgkin' THEN 'Hodgkin lymphoma'
        WHEN 'non_hodgkin' THEN 'Non-Hodgkin lymphoma'
        ELSE CASE WHEN site = lower(site) THEN upper(site[1]) || replace(site[2:], '_', ' ') ELSE site END
    END AS site_name
    FROM (SELECT DISTINCT site FROM query_table(rows_name))
)
SELECT site, CASE WHEN count(*) OVER (PARTITION BY site_name) = 1 THEN site_name ELSE site END AS site_name
FROM named;

-- An age group with its first age filled out to `digits`, so that 05-09 sorts before 10-14 as text.
CREATE OR REPLACE MACRO internal.age_label(age_group, age_from, digits) AS
CASE
    WHEN age_from IS NULL THEN age_group
    ELSE repeat('0', digits - length(age_from::VARCHAR)) || regexp_replace(age_group, '-(\d)$', '-0\1')
END;

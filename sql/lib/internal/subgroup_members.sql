-- The subgroups that each sex, region and category counts in: its own, and the totals over sex and
-- region. `members_name` names a table with those columns.
CREATE TEMP MACRO subgroup_members(members_name) AS TABLE
SELECT members.* EXCLUDE (sex, region, breakdown, category), subgroup_id
FROM query_table(members_name) AS members
JOIN internal.subgroups USING (breakdown, category)
WHERE subgroups.sex IN (members.sex, 'both') AND subgroups.region IN (members.region, 'all');

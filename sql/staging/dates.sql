-- The fast path for dates. Whatever it leaves NULL is decoded in Python, once per distinct value.
--
-- The length rules out 01-02-03, which DuckDB would read as a day in the year 1.
CREATE TEMP MACRO iso_date(text) AS CASE WHEN strlen(text) = 10 THEN try_cast(text AS DATE) END;

-- NULL for placeholders such as 9999-12-31, which the slow path then judges.
CREATE TEMP MACRO plausible_date(day) AS
CASE WHEN day BETWEEN DATE '1800-01-01' AND DATE '2200-12-31' THEN day END;

-- The day halfway through a range.
CREATE TEMP MACRO middle_day(earliest, latest) AS earliest + ((latest - earliest + 1) // 2)::INTEGER;

-- The day of birth of someone of an exact age, in years, on a day.
CREATE TEMP MACRO birth_by_age(day, exact_age) AS day - round(exact_age * internal.days_per_year())::INTEGER;

-- Each row read, with one day for birth, diagnosis and exit (death or last contact). A partial date
-- takes the middle of the range that the row's other dates allow.
CREATE TEMP VIEW dated_cases AS
WITH file_end AS (
    -- If no survival time can reach past the end of follow-up, the file was cut off there, and a
    -- death in it cannot be later. Survival times may be half a month too long.
    SELECT CASE WHEN max(diagnosis_from + survival_days) <= any_value(follow_up_end) + 16
        THEN any_value(follow_up_end) END AS latest_death
    FROM read_cases, internal.settings
    WHERE survival_days IS NOT NULL
),
exits AS (
    SELECT read_cases.*,
        death_from IS NOT NULL OR coalesce(is_coded_dead, false) AS died,
        -- Where a file has a column for the date of death, the last contact does not stand in.
        NOT (died AND getvariable('has_death_date')) AS uses_contact,
        CASE WHEN uses_contact THEN last_contact_from ELSE death_from END AS exit_from,
        CASE WHEN uses_contact THEN last_contact_to ELSE death_to END AS exit_to,
        survival_days IS NOT NULL AND (exit_from IS NULL OR exit_from < exit_to) AS uses_survival,
        coalesce(exit_to, CASE WHEN died AND uses_survival THEN latest_death END) AS latest_exit
    FROM read_cases, file_end
),
diagnoses AS (
    SELECT *,
        CASE WHEN diagnosis_from = diagnosis_to THEN diagnosis_from ELSE least(
            diagnosis_to,
            greatest(diagnosis_from, birth_from, CASE WHEN uses_survival THEN exit_from - survival_days END)
        ) END AS earliest_diagnosis,
        CASE
            WHEN diagnosis_from = diagnosis_to OR (NOT died AND latest_exit < diagnosis_from) THEN diagnosis_to
            WHEN diagnosis_from IS NOT NULL THEN greatest(
                earliest_diagnosis, least(diagnosis_to, latest_exit - coalesce(survival_days, 0))
            )
        END AS latest_diagnosis
    FROM exits
),
diagnosed AS (
    SELECT *, middle_day(earliest_diagnosis, latest_diagnosis) AS diagnosis_date FROM diagnoses
),
births AS (
    SELECT *,
        birth_by_age(diagnosis_date, greatest_age) AS earliest_by_age,
        birth_by_age(diagnosis_date, least_age) AS latest_by_age
    FROM diagnosed
)
SELECT *,
    CASE
        WHEN getvariable('has_short_years') AND birth_from > diagnosis_date THEN (birth_from - INTERVAL 100 YEAR)::DATE
        WHEN birth_from = birth_to OR birth_from > diagnosis_date THEN birth_from
        WHEN birth_from IS NULL THEN birth_by_age(diagnosis_date, (least_age + greatest_age) / 2)
        WHEN earliest_by_age <= birth_to AND latest_by_age >= birth_from
            THEN middle_day(greatest(birth_from, earliest_by_age), least(birth_to, latest_by_age))
        ELSE middle_day(birth_from, least(birth_to, diagnosis_date))
    END AS birth_date,
    CASE
        WHEN uses_survival AND survival_days < 0 THEN diagnosis_date + survival_days
        WHEN uses_survival THEN least(
            diagnosis_date + survival_days, CASE WHEN latest_exit >= diagnosis_date THEN latest_exit END
        )
        WHEN exit_from = exit_to OR exit_to < diagnosis_date THEN exit_to
        WHEN exit_from IS NOT NULL THEN middle_day(greatest(exit_from, diagnosis_date), exit_to)
        -- A case known only from its death certificate is dated by the death.
        WHEN died AND death_certificate_only THEN diagnosis_date
    END AS exit_date,
    CASE WHEN uses_survival THEN is_rough OR diagnosis_from < diagnosis_to
        ELSE coalesce(exit_from < exit_to, true) END AS is_exit_imputed
FROM births;

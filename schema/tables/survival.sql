-- The flexible models as counting needs them: a row per model and profile that has lost cases.
-- With x = ln years, ln H = level + age_effect * age + slope * x + Σ cube_weights * (x - knots)₊³.
CREATE TABLE internal.lost_models (
    site_id SMALLINT,
    profile_id INTEGER,
    first_date DATE,         -- it serves the dates that lie nearer to its own than to another model's
    final_date DATE,
    cohort_years INTEGER,    -- and the tumours diagnosed within so many years of them
    longest_days INTEGER,    -- of follow-up in the fit
    level DOUBLE,
    age_effect DOUBLE,
    ageless_level DOUBLE,    -- stands for the first two terms where age is unknown
    slope DOUBLE,
    knots DOUBLE[],
    cube_weights DOUBLE[]
);

-- Kaplan-Meier and fitted survival of the cases that each flexible model was fitted on.
CREATE TABLE internal.survival_cells (
    model_id INTEGER,
    sex VARCHAR,
    age_group VARCHAR,
    age_from INTEGER,
    is_total BOOLEAN,
    years DOUBLE,
    n_at_risk BIGINT,
    deaths BIGINT,
    observed DOUBLE,
    observed_se DOUBLE,
    fitted DOUBLE
);

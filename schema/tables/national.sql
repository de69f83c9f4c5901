-- The regions of `prevalence` that national estimates start from, each with its area. Without named
-- areas, the only row is all, all.
CREATE TABLE internal.area_regions (
    region VARCHAR,
    area VARCHAR,
    first_year INTEGER,  -- of the oldest registry in the region; 9999 if it has none
    last_start INTEGER   -- of the youngest
);

-- The whole population of each area and of the country, and how much of it a window covers.
CREATE TABLE internal.area_populations (
    index_date DATE,
    duration_years INTEGER,
    area VARCHAR,
    sex VARCHAR,
    span_id SMALLINT,
    has_registry BOOLEAN,  -- that spans the window
    population DOUBLE,
    coverage DOUBLE,
    scale DOUBLE  -- from the covered regions' count to the area's; NULL if it cannot be known
);

-- Format 2 adds these to format1.sql. Each table __rows_<id> also has a last column __origin, and each sweep a view
-- __versions_<name> and, if it is simulated, a view __settings_<name>; see layout.go.

-- What the columns hold. The position is that in __columns.
CREATE TABLE __roles (
    sweep    INTEGER NOT NULL REFERENCES __sweeps ON DELETE CASCADE,
    position INTEGER NOT NULL,
    output   TEXT NOT NULL, -- the output that a result belongs to
    role     TEXT NOT NULL, -- of a result: value, standard error, real part, ...
    kind     TEXT NOT NULL, -- of a parameter or an output: mostly empty
    PRIMARY KEY (sweep, position)
) WITHOUT ROWID;

CREATE TABLE __method_kinds (
    sweep  INTEGER NOT NULL REFERENCES __sweeps ON DELETE CASCADE,
    method TEXT NOT NULL,
    kind   TEXT NOT NULL, -- exact, simulation or approximation
    PRIMARY KEY (sweep, method)
) WITHOUT ROWID;

-- The outputs that each method gives the sweep, with the version for which its work was last planned.
-- Here and in __versions, the output 'status' stands for the rows' status.
CREATE TABLE __method_outputs (
    sweep   INTEGER NOT NULL REFERENCES __sweeps ON DELETE CASCADE,
    method  TEXT NOT NULL,
    output  TEXT NOT NULL,
    version INTEGER NOT NULL,
    PRIMARY KEY (sweep, method, output)
) WITHOUT ROWID;

-- Rows of one method share an origin if the same versions made each of their outputs, with the same settings.
CREATE TABLE __origins (
    sweep       INTEGER NOT NULL REFERENCES __sweeps ON DELETE CASCADE,
    method      TEXT NOT NULL,
    origin      INTEGER NOT NULL,
    row_count   INTEGER NOT NULL,
    monte_carlo TEXT, -- JSON: the settings of a simulation, and NULL for any other method
    PRIMARY KEY (sweep, method, origin)
) WITHOUT ROWID;

CREATE TABLE __versions (
    sweep   INTEGER NOT NULL REFERENCES __sweeps ON DELETE CASCADE,
    method  TEXT NOT NULL,
    origin  INTEGER NOT NULL,
    output  TEXT NOT NULL,
    version INTEGER NOT NULL,
    PRIMARY KEY (sweep, method, origin, output)
) WITHOUT ROWID;

-- What changed in each version of a method, as far as the builds that wrote this file knew.
CREATE TABLE __revisions (
    model     TEXT NOT NULL,
    method    TEXT NOT NULL,
    version   INTEGER NOT NULL,
    corrected INTEGER NOT NULL, -- 0 if the version is equivalent to the one before
    outputs   TEXT NOT NULL,    -- with commas, those that a correction concerns; empty for all
    note      TEXT NOT NULL,
    PRIMARY KEY (model, method, version)
) WITHOUT ROWID;

-- The methods on which each version of a network's sweep rests. The model 'network' stands for the solver itself.
CREATE TABLE __dependencies (
    sweep          INTEGER NOT NULL REFERENCES __sweeps ON DELETE CASCADE,
    version        INTEGER NOT NULL, -- as in __versions
    model          TEXT NOT NULL,
    method         TEXT NOT NULL,
    method_version INTEGER NOT NULL,
    PRIMARY KEY (sweep, version, model, method)
) WITHOUT ROWID;

-- 0 unless the part's results take the place of stored ones: 1 for an update, and 2 for more effort.
ALTER TABLE __parts ADD COLUMN replaces INTEGER NOT NULL DEFAULT 0;

-- The settings of a part that adds to simulated rows, which are theirs and may not be the sweep's.
CREATE TABLE __part_settings (
    part        TEXT PRIMARY KEY REFERENCES __parts ON DELETE CASCADE,
    monte_carlo TEXT NOT NULL -- JSON
) WITHOUT ROWID;

-- How far the refinement of a table to a tolerance has come. The whole request is in the sweep's definition.
-- The columns from fresh_points on describe the finished table. Errors are shares of the true value.
CREATE TABLE __tolerances (
    sweep         INTEGER PRIMARY KEY REFERENCES __sweeps ON DELETE CASCADE,
    tolerance     REAL NOT NULL,
    outcome       TEXT NOT NULL,    -- refining, met, noise, point-limit, method-accuracy, not-smooth or gaps
    rounds        INTEGER NOT NULL, -- how often the table was extended for this tolerance
    probes        INTEGER NOT NULL, -- how many points were computed beside the table
    fresh_points  INTEGER NOT NULL, -- at how many random points a look-up was compared with the method
    within        REAL NOT NULL,    -- the share of those that were within the tolerance
    median_error  REAL NOT NULL,
    largest_error REAL NOT NULL,    -- at any fresh point, random or chosen to be hard
    largest_at    TEXT NOT NULL,    -- that output and point, in words
    note          TEXT NOT NULL     -- why and where the tolerance is not met
);

-- The results at points beside the table, kept until the round that needs them has ended.
CREATE TABLE __probes (
    sweep   INTEGER NOT NULL REFERENCES __sweeps ON DELETE CASCADE,
    list    TEXT NOT NULL,    -- identifies a list of points
    start   INTEGER NOT NULL, -- a position in that list
    points  INTEGER NOT NULL,
    results BLOB NOT NULL,    -- a row for each point, as little-endian float64
    PRIMARY KEY (sweep, list, start, points)
);

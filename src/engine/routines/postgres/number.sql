-- The routines of number.rs. Operators are numbered add, sub, mul, div, divby, mod, from 0.
-- One that can fail is STABLE, so that the planner does not run it ahead of the conditions that guard it.

-- The decimal that a double prints as. PostgreSQL prints a few large ones, such as 1e23, with needless digits.
CREATE OR REPLACE FUNCTION odata_exact(x float8) RETURNS numeric LANGUAGE sql IMMUTABLE
RETURN CASE
    WHEN abs(x) NOT BETWEEN 1e15 AND 1e308 THEN x::text::numeric
    WHEN x::numeric::float8 = x THEN x::numeric
    ELSE x::text::numeric
END;

CREATE OR REPLACE FUNCTION odata_is_int64(x numeric) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN x = trunc(x) AND x BETWEEN -9223372036854775808 AND 9223372036854775807;

CREATE OR REPLACE FUNCTION odata_integer(a bigint, b bigint, operator bigint) RETURNS bigint
LANGUAGE plpgsql STABLE STRICT AS $$
DECLARE
    result numeric;
BEGIN
    IF operator > 2 AND b = 0 THEN
        RAISE EXCEPTION 'A number was divided by zero.';
    END IF;
    result := CASE operator
        WHEN 0 THEN a::numeric + b WHEN 1 THEN a::numeric - b WHEN 2 THEN a::numeric * b WHEN 5 THEN a % b
        ELSE div(a, b)
    END;
    IF NOT odata_is_int64(result) THEN
        RAISE EXCEPTION 'A result does not fit in an Edm.Int64.';
    END IF;
    RETURN result;
END $$;

-- Long division in base 2, where every step is exact.
CREATE OR REPLACE FUNCTION odata_remainder(a float8, b float8) RETURNS float8 LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    rest float8 := abs(a);
    step float8 := abs(b);
BEGIN
    IF rest >= 'Infinity' OR step = 'NaN' THEN
        RETURN 'NaN';
    ELSIF rest < step THEN
        RETURN a;
    END IF;
    WHILE step <= rest - step LOOP
        step := step * 2;
    END LOOP;
    LOOP
        IF rest >= step THEN
            rest := rest - step;
        END IF;
        EXIT WHEN step = abs(b);
        step := step / 2;
    END LOOP;
    RETURN rest * sign(a);
END $$;

CREATE OR REPLACE FUNCTION odata_double(a float8, b float8, operator bigint) RETURNS float8
LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
    IF operator = 5 AND b = 0 THEN
        RAISE EXCEPTION 'A number was divided by zero.';
    ELSIF operator = 5 THEN
        RETURN odata_remainder(a, b);
    ELSIF operator > 2 AND b = 0 THEN
        RETURN a * CASE b::text WHEN '-0' THEN '-Infinity'::float8 ELSE 'Infinity' END;
    END IF;
    BEGIN
        RETURN CASE operator WHEN 0 THEN a + b WHEN 1 THEN a - b WHEN 2 THEN a * b ELSE a / b END;
    EXCEPTION WHEN numeric_value_out_of_range THEN
        RETURN sign(a) * CASE
            WHEN operator < 2 THEN 'Infinity'
            WHEN operator = 2 AND abs(a) > 1 OR operator > 2 AND abs(a) > abs(b) THEN sign(b) * 'Infinity'
            ELSE sign(b) * 0
        END;
    END;
END $$;

-- Exact within 96 bits and 28 places, and in doubles beyond them.
CREATE OR REPLACE FUNCTION odata_decimal(a numeric, b numeric, operator bigint) RETURNS numeric
LANGUAGE plpgsql STABLE STRICT AS $$
DECLARE
    bound CONSTANT numeric := 79228162514264337593543950336;
    result numeric;
BEGIN
    IF operator = 3 AND b = 0 THEN
        RAISE EXCEPTION 'A number was divided by zero.';
    END IF;
    IF abs(a) < bound AND abs(b) < bound AND min_scale(a) <= 28 AND min_scale(b) <= 28 AND (operator < 3 OR b <> 0) THEN
        result := CASE operator
            WHEN 0 THEN a + b WHEN 1 THEN a - b WHEN 2 THEN a * b WHEN 5 THEN a % b ELSE round(a, 40) / b
        END;
        IF abs(result) < bound THEN
            result := round(result, least(28, 29 - length(trunc(abs(result))::text)));
            RETURN CASE WHEN odata_is_int64(result) THEN trunc(result) ELSE odata_exact(result::float8) END;
        END IF;
    END IF;
    RETURN odata_exact(odata_double(a::float8, b::float8, operator));
END $$;

CREATE OR REPLACE FUNCTION odata_round(x bigint) RETURNS bigint LANGUAGE sql IMMUTABLE RETURN x;
CREATE OR REPLACE FUNCTION odata_round(x numeric) RETURNS numeric LANGUAGE sql IMMUTABLE RETURN round(x);
-- PostgreSQL's own takes a half to the even neighbour.
CREATE OR REPLACE FUNCTION odata_round(x float8) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN CASE WHEN abs(x - trunc(x)) = 0.5 THEN trunc(x) + sign(x) ELSE round(x) END;

CREATE OR REPLACE FUNCTION odata_floor(x bigint) RETURNS bigint LANGUAGE sql IMMUTABLE RETURN x;
CREATE OR REPLACE FUNCTION odata_floor(x numeric) RETURNS numeric LANGUAGE sql IMMUTABLE RETURN floor(x);
CREATE OR REPLACE FUNCTION odata_floor(x float8) RETURNS float8 LANGUAGE sql IMMUTABLE RETURN floor(x);

CREATE OR REPLACE FUNCTION odata_ceiling(x bigint) RETURNS bigint LANGUAGE sql IMMUTABLE RETURN x;
CREATE OR REPLACE FUNCTION odata_ceiling(x numeric) RETURNS numeric LANGUAGE sql IMMUTABLE RETURN ceil(x);
CREATE OR REPLACE FUNCTION odata_ceiling(x float8) RETURNS float8 LANGUAGE sql IMMUTABLE RETURN ceil(x);

-- Less, equal, greater, both null and unordered, from 0.
CREATE OR REPLACE FUNCTION odata_ordering(a bigint, b bigint) RETURNS bigint LANGUAGE sql IMMUTABLE
RETURN CASE WHEN a < b THEN 0 WHEN a = b THEN 1 WHEN a > b THEN 2 WHEN coalesce(a, b) IS NULL THEN 3 ELSE 4 END;

CREATE OR REPLACE FUNCTION odata_ordering(a text, b text) RETURNS bigint LANGUAGE sql IMMUTABLE
RETURN odata_ordering(bttextcmp(a COLLATE "C", b)::bigint, CASE WHEN coalesce(a, b) IS NOT NULL THEN 0::bigint END);

CREATE OR REPLACE FUNCTION odata_ordering(a numeric, b numeric) RETURNS bigint LANGUAGE sql IMMUTABLE
RETURN CASE
    WHEN 'NaN' IN (a, b) THEN 4 WHEN a < b THEN 0 WHEN a = b THEN 1 WHEN a > b THEN 2
    WHEN coalesce(a, b) IS NULL THEN 3 ELSE 4
END;

CREATE OR REPLACE FUNCTION odata_ordering(a float8, b float8) RETURNS bigint LANGUAGE sql IMMUTABLE
RETURN CASE
    WHEN 'NaN' IN (a, b) THEN 4 WHEN a < b THEN 0 WHEN a = b THEN 1 WHEN a > b THEN 2
    WHEN coalesce(a, b) IS NULL THEN 3 ELSE 4
END;

-- NaN is not left out of a total here. The cast from a double keeps 15 digits.
CREATE OR REPLACE FUNCTION odata_settle(total numeric, most numeric, is_decimal bigint) RETURNS numeric
LANGUAGE sql IMMUTABLE
RETURN CASE
    WHEN abs(total) > 1.7976931348623157e308 THEN total * 'Infinity'
    WHEN is_decimal = 0 OR odata_is_int64(total) OR abs(total) NOT BETWEEN 1e-307 AND 1e308 THEN total
    ELSE total::float8::numeric
END;

CREATE OR REPLACE FUNCTION odata_settle(total float8, most float8, is_decimal bigint) RETURNS float8
LANGUAGE sql IMMUTABLE RETURN total;

-- Neumaier's summation. The state is the sum and what rounding has taken from it.
CREATE OR REPLACE FUNCTION odata_sum_step(state float8[], x float8) RETURNS float8[] LANGUAGE plpgsql STABLE STRICT AS $$
DECLARE
    before CONSTANT float8 := coalesce(state[1], 0);
    lost CONSTANT float8 := coalesce(state[2], 0);
    after CONSTANT float8 := CASE WHEN greatest(abs(before), abs(x)) < 1e307 THEN before + x ELSE odata_double(before, x, 0) END;
BEGIN
    RETURN ARRAY[after, CASE
        WHEN abs(after) >= 'Infinity' THEN 0
        WHEN abs(before) > abs(x) THEN lost + (before - after + x)
        ELSE lost + (x - after + before)
    END];
END $$;

CREATE OR REPLACE FUNCTION odata_sum_end(state float8[]) RETURNS float8 LANGUAGE sql STABLE
RETURN odata_double(state[1], state[2], 0);

CREATE OR REPLACE AGGREGATE odata_sum(float8) (
    STYPE = float8[], INITCOND = '{}', SFUNC = odata_sum_step, FINALFUNC = odata_sum_end
);

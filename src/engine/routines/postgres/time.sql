-- The routines of time.rs.

-- The remainder and the quotient of a division that rounds down.
CREATE OR REPLACE FUNCTION odata_rest(x bigint, unit bigint) RETURNS bigint LANGUAGE sql IMMUTABLE
RETURN (x % unit + unit) % unit;

CREATE OR REPLACE FUNCTION odata_units(x bigint, unit bigint) RETURNS bigint LANGUAGE sql IMMUTABLE
RETURN x / unit - (x % unit < 0)::int;

CREATE OR REPLACE FUNCTION odata_whole_millis(x numeric) RETURNS bigint LANGUAGE sql IMMUTABLE
RETURN CASE
    WHEN x >= 9223372036854775807 THEN 9223372036854775807
    WHEN x <= -9223372036854775808 THEN -9223372036854775808
    ELSE floor(x)::bigint
END;

-- Parts are numbered year, month, day, hour, minute, second, fraction, date, time, offset, from 0.
-- The calendar repeats itself every 400 years, which keeps any instant within PostgreSQL's dates.
CREATE OR REPLACE FUNCTION odata_time_part(moment numeric, part bigint, unit bigint) RETURNS numeric
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    millis CONSTANT bigint := odata_whole_millis(floor(moment) * unit);
    days CONSTANT bigint := odata_units(millis, 86400000);
    clock CONSTANT bigint := odata_rest(millis, 86400000);
    civil CONSTANT date := date '1970-01-01' + odata_rest(days, 146097)::int;
BEGIN
    RETURN CASE part
        WHEN 0 THEN extract(year FROM civil) + odata_units(days, 146097) * 400
        WHEN 1 THEN extract(month FROM civil)
        WHEN 2 THEN extract(day FROM civil)
        WHEN 3 THEN clock / 3600000
        WHEN 4 THEN clock / 60000 % 60
        WHEN 5 THEN clock / 1000 % 60
        WHEN 6 THEN clock % 1000 * 0.001
        WHEN 7 THEN days
        WHEN 8 THEN clock
        ELSE 0
    END;
END $$;

CREATE OR REPLACE FUNCTION odata_time_arithmetic(a numeric, b numeric, operator bigint) RETURNS numeric
LANGUAGE plpgsql STABLE STRICT AS $$
DECLARE
    result CONSTANT numeric := odata_decimal(a, b, operator);
BEGIN
    IF abs(result) >= 9007199254740992 THEN
        RAISE EXCEPTION 'A time or duration is out of range.';
    END IF;
    RETURN result;
END $$;

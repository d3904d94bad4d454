-- The routine of cast.rs, and the plain text of primitive.rs. A result is text that PostgreSQL reads as the type wanted.
-- Types are numbered: 1 Boolean, 2 Int16, 3 Int32, 4 Int64, 5 Decimal, 6 Double, 7 String, 8 DateTime, 9 Date,
-- 10 TimeOfDay, 11 Duration, 12 Guid.

CREATE OR REPLACE FUNCTION odata_padded(x numeric, width int) RETURNS text LANGUAGE sql IMMUTABLE
RETURN repeat('0', width - length(x::text)) || x::text;

CREATE OR REPLACE FUNCTION odata_time_text(moment numeric, kind bigint) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    millis CONSTANT numeric := odata_whole_millis(floor(moment) * CASE kind WHEN 9 THEN 86400000 ELSE 1 END);
    size CONSTANT numeric := CASE kind WHEN 11 THEN abs(millis) ELSE millis END;
    parts CONSTANT numeric[] := ARRAY(SELECT odata_time_part(size, part, 1) FROM generate_series(0, 7) part);
    fraction CONSTANT text := CASE parts[7] WHEN 0 THEN '' ELSE substr(parts[7]::text, 2) END;
    day CONSTANT text := format('%s%s-%s-%s', CASE WHEN parts[1] < 0 THEN '-' END,
        odata_padded(abs(parts[1]), 4), odata_padded(parts[2], 2), odata_padded(parts[3], 2));
    clock CONSTANT text := format('%s:%s:%s%s',
        odata_padded(parts[4], 2), odata_padded(parts[5], 2), odata_padded(parts[6], 2), fraction);
BEGIN
    RETURN CASE kind
        WHEN 8 THEN day || 'T' || clock || 'Z'
        WHEN 9 THEN day
        WHEN 10 THEN clock
        ELSE format('%sP%sDT%sH%sM%s%sS',
            CASE WHEN millis < 0 THEN '-' END, parts[8], parts[4], parts[5], parts[6], fraction)
    END;
END $$;

CREATE OR REPLACE FUNCTION odata_number_text(x numeric, kind bigint) RETURNS text LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    plain CONSTANT text := trim_scale(abs(x));
    digits CONSTANT text := btrim(replace(plain, '.', ''), '0');
BEGIN
    IF kind <> 6 OR x = 0 OR abs(x) >= 1e-6 AND abs(x) < 1e21 OR abs(x) >= 'Infinity' THEN
        RETURN replace(trim_scale(x)::text, 'Infinity', 'INF');
    END IF;
    RETURN format('%s%se%s', CASE WHEN x < 0 THEN '-' END, rtrim(overlay(digits PLACING '.' FROM 2 FOR 0), '.'),
        CASE WHEN abs(x) > 1 THEN length(plain) - 1 ELSE length(digits) - length(plain) + 1 END);
END $$;

CREATE OR REPLACE FUNCTION odata_holds(x numeric, kind bigint) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN odata_is_int64(x)
    AND CASE kind WHEN 2 THEN x BETWEEN -32768 AND 32767 WHEN 3 THEN x BETWEEN -2147483648 AND 2147483647 ELSE TRUE END;

CREATE OR REPLACE FUNCTION odata_cast(x numeric, given bigint, wanted bigint) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
BEGIN
    RETURN CASE
        WHEN wanted = 7 AND given = 1 THEN (x <> 0)::text
        WHEN wanted = 7 AND given > 7 THEN odata_time_text(x, given)
        WHEN wanted = 7 THEN odata_number_text(x, given)
        WHEN given = 8 AND wanted IN (9, 10) THEN odata_time_part(x, wanted - 2, 1)::text
        WHEN given = 9 AND wanted = 8 THEN (x * 86400000)::text
        WHEN given NOT BETWEEN 2 AND 6 THEN NULL
        WHEN wanted = 6 OR wanted = 5 AND abs(x) < 'Infinity' THEN x::text
        WHEN wanted BETWEEN 2 AND 4 AND odata_holds(round(x), wanted) THEN round(x)::text
    END;
END $$;

CREATE OR REPLACE FUNCTION odata_cast(x bigint, given bigint, wanted bigint) RETURNS text LANGUAGE sql IMMUTABLE
RETURN odata_cast(x::numeric, given, wanted);

-- A large double has more digits than it prints with, and an integer takes them all.
CREATE OR REPLACE FUNCTION odata_cast(x float8, given bigint, wanted bigint) RETURNS text LANGUAGE sql IMMUTABLE
RETURN CASE
    WHEN wanted <> 4 THEN odata_cast(odata_exact(x), given, wanted)
    WHEN abs(x) < 2::float8 ^ 63 THEN odata_round(x)::bigint::text
END;

CREATE OR REPLACE FUNCTION odata_read_number(t text, kind bigint) RETURNS text LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    x float8;
    whole text := substring(t COLLATE "C" FROM '^([+-]?0*[0-9]{1,19})(?:\.0+)?$');
BEGIN
    IF kind = 6 AND t IN ('INF', '-INF', 'NaN') THEN
        RETURN t;
    ELSIF t COLLATE "C" !~ '^[+-]?[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?$' THEN
        RETURN NULL;
    ELSIF odata_is_int64(whole::numeric) THEN
        RETURN CASE WHEN odata_holds(whole::numeric, kind) THEN whole::bigint END;
    END IF;
    BEGIN
        x := t::float8;
    EXCEPTION WHEN numeric_value_out_of_range THEN
        x := CASE WHEN t COLLATE "C" ~ '[eE]-|^[+-]?0*\.[0-9]*$' THEN 0 END;
    END;
    RETURN CASE
        WHEN kind >= 5 THEN odata_exact(x)::text
        -- With an exponent it is a double, which past 2^53 no longer says which integer was written.
        WHEN x = trunc(x) AND abs(x) < 2::float8 ^ CASE WHEN t COLLATE "C" ~ '[eE]' THEN 53 ELSE 63 END
        THEN odata_cast(x, 6, kind)
    END;
END $$;

-- Days since 1970, of a real date only.
CREATE OR REPLACE FUNCTION odata_read_days(t text) RETURNS bigint LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    parts CONSTANT int[] := regexp_match(t COLLATE "C", '^(-?[0-9]{4})-(0[1-9]|1[0-2])-([0-9]{2})$');
    -- Thirty cycles of 400 years later, every year is positive.
    civil CONSTANT date := make_date(parts[1] + 12000, parts[2], 1) + parts[3] - 1;
BEGIN
    RETURN CASE WHEN extract(day FROM civil) = parts[3] THEN civil - make_date(1970 + 12000, 1, 1) END;
END $$;

-- The nanoseconds in the decimals of a second. Finer digits must not leave it equal to a stored time.
CREATE OR REPLACE FUNCTION odata_read_fraction(decimals text) RETURNS bigint LANGUAGE sql IMMUTABLE
RETURN coalesce(
    rpad(decimals, 9, '0')::bigint + (rpad(decimals, 9, '0') LIKE '%00' AND rtrim(substr(decimals, 10), '0') <> '')::int,
    0
);

-- Nanoseconds since midnight. A leap second becomes the last instant of its minute.
CREATE OR REPLACE FUNCTION odata_read_clock(t text) RETURNS bigint LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    parts CONSTANT text[] :=
        regexp_match(t COLLATE "C", '^([01][0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]|60)(?:\.([0-9]{1,12}))?)?$');
BEGIN
    RETURN (parts[1]::bigint * 60 + parts[2]::bigint) * 60000000000
        + least(coalesce(parts[3]::bigint, 0) * 1000000000 + odata_read_fraction(parts[4]), 59999999999);
END $$;

CREATE OR REPLACE FUNCTION odata_read_instant(t text) RETURNS numeric LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    parts CONSTANT text[] := regexp_match(t COLLATE "C", '^([0-9-]+)[Tt]([0-9:.]+)(?:[Zz]|([+-])([0-9:]{5}))?$');
BEGIN
    RETURN odata_read_days(parts[1]) * 86400e9 + odata_read_clock(parts[2])
        + odata_read_clock(coalesce(parts[4], '00:00')) * CASE parts[3] WHEN '-' THEN 1 ELSE -1 END;
END $$;

CREATE OR REPLACE FUNCTION odata_read_duration(t text) RETURNS numeric LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    parts CONSTANT text[] := regexp_match(upper(t COLLATE "C"), replace(
        '^([+-]?)P(?=.)(?:#D)?(?:T(?=.)(?:#H)?(?:#M)?(?:#(?:\.([0-9]+))?S)?)?$', '#', '0*([0-9]{1,20})'));
    counts CONSTANT numeric[] := array_replace(parts[2:5], NULL, '0');
BEGIN
    RETURN CASE WHEN 18446744073709551615 >= ALL (counts) THEN
        ((((counts[1] * 24 + counts[2]) * 60 + counts[3]) * 60 + counts[4]) * 1e9 + odata_read_fraction(parts[6]))
        * CASE parts[1] WHEN '-' THEN -1 ELSE 1 END
    END;
END $$;

-- A time that is finer than we store falls strictly between two stored ones.
CREATE OR REPLACE FUNCTION odata_millis(nanos numeric) RETURNS numeric LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    below CONSTANT numeric := floor(nanos * 1e-6);
    rest CONSTANT float8 := nanos - below * 1e6;
    -- The distance between two doubles of this size.
    gap CONSTANT float8 := 2::float8 ^ (floor(log(2, abs(below + 0.5))) - 52)::float8;
BEGIN
    RETURN CASE
        WHEN rest = 0 AND odata_is_int64(below) THEN below
        ELSE odata_exact(least(greatest(below::float8 + rest / 1e6, below::float8 + gap), below::float8 + 1 - gap))
    END;
END $$;

CREATE OR REPLACE FUNCTION odata_cast(t text, given bigint, wanted bigint) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
BEGIN
    RETURN CASE
        WHEN wanted = 7 THEN t
        WHEN given <> 7 THEN NULL
        WHEN wanted = 1 THEN substring(lower(t COLLATE "C") FROM '^(?:true|false)$')
        WHEN wanted BETWEEN 2 AND 6 THEN odata_read_number(t, wanted)
        WHEN wanted = 8 THEN odata_millis(odata_read_instant(t))::text
        WHEN wanted = 9 THEN odata_read_days(t)::text
        WHEN wanted = 10 THEN odata_millis(odata_read_clock(t))::text
        WHEN wanted = 11 THEN odata_millis(odata_read_duration(t))::text
        WHEN wanted = 12 THEN substring(lower(t COLLATE "C") FROM '^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$')
    END;
END $$;

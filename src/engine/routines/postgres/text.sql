-- The routines of text.rs.

-- U+0000 and U+0001 are stored as pairs. This makes each one letter, with a noncharacter for U+0000.
CREATE OR REPLACE FUNCTION odata_unpaired(t text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN replace(replace(t, E'\x01\x01', E'\uFDEF'), E'\x01\x02', E'\x01');

CREATE OR REPLACE FUNCTION odata_paired(t text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN replace(replace(t, E'\x01', E'\x01\x02'), E'\uFDEF', E'\x01\x01');

CREATE OR REPLACE FUNCTION odata_indexof(t text, part text) RETURNS bigint LANGUAGE sql IMMUTABLE
RETURN strpos(odata_unpaired(t), odata_unpaired(part)) - 1;

CREATE OR REPLACE FUNCTION odata_contains(t text, part text) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN odata_indexof(t, part) >= 0;

CREATE OR REPLACE FUNCTION odata_startswith(t text, part text) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN starts_with(t COLLATE "C", part);

CREATE OR REPLACE FUNCTION odata_endswith(t text, part text) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN starts_with(reverse(odata_unpaired(t)) COLLATE "C", reverse(odata_unpaired(part)));

CREATE OR REPLACE FUNCTION odata_length(t text) RETURNS bigint LANGUAGE sql IMMUTABLE
RETURN length(odata_unpaired(t));

CREATE OR REPLACE FUNCTION odata_tolower(t text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN lower(t COLLATE "und-x-icu");

CREATE OR REPLACE FUNCTION odata_toupper(t text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN upper(t COLLATE "und-x-icu");

CREATE OR REPLACE FUNCTION odata_trim(t text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN btrim(t, E' \t\n\x0B\f\r\u0085\u00A0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200A'
    '\u2028\u2029\u202F\u205F\u3000');

CREATE OR REPLACE FUNCTION odata_concat(a text, b text) RETURNS text LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
    IF octet_length(a) + octet_length(b) > 32 << 20 THEN
        RAISE EXCEPTION 'A text grew too long.';
    END IF;
    RETURN a || b;
END $$;

CREATE OR REPLACE FUNCTION odata_replace(t text, sought text, given text) RETURNS text
LANGUAGE plpgsql STABLE STRICT AS $$
DECLARE
    whole CONSTANT text := odata_unpaired(t);
    part CONSTANT text := odata_unpaired(sought);
    matches CONSTANT bigint := (octet_length(whole) - octet_length(replace(whole, part, ''))) / nullif(octet_length(part), 0);
BEGIN
    IF matches * octet_length(given) > 32 << 20 THEN
        RAISE EXCEPTION 'A text grew too long.';
    END IF;
    RETURN CASE
        WHEN whole = t THEN replace(t, sought, given)
        ELSE odata_paired(replace(whole, part, odata_unpaired(given)))
    END;
END $$;

CREATE OR REPLACE FUNCTION odata_substring(t text, start bigint, count bigint) RETURNS text
LANGUAGE plpgsql STABLE STRICT AS $$
DECLARE
    whole CONSTANT text := odata_unpaired(t);
    size CONSTANT bigint := length(whole);
    skipped CONSTANT int := CASE WHEN start < 0 THEN greatest(size + start, 0) ELSE least(start, size) END;
    part text;
BEGIN
    IF count < 0 THEN
        RAISE EXCEPTION 'The length given to substring is negative.';
    END IF;
    part := substr(whole, skipped + 1, least(count, size)::int);
    RETURN CASE WHEN whole = t THEN part ELSE odata_paired(part) END;
END $$;

-- As store::words::fold, with a space after the last word too. mod.rs fills in the last class.
CREATE OR REPLACE FUNCTION odata_fold(t text) RETURNS text LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    plain text COLLATE "C" := t;
BEGIN
    IF octet_length(plain) = length(plain) THEN
        RETURN regexp_replace(' ' || lower(plain) || ' ', '[^a-z0-9]+', ' ', 'g');
    END IF;
    plain := normalize(regexp_replace(normalize(plain, NFKD), '[\u0300-\u036F]', '', 'g'), NFC);
    plain := replace(odata_tolower(plain), 'ς', 'σ');
    plain := regexp_replace(plain, '[\u0E00-\u0EFF\u3040-\u30FF\u3400-\u9FFF\U00020000-\U000323AF]', ' \& ', 'g');
    RETURN regexp_replace(' ' || plain || ' ', '[NOT_IN_A_WORD]+', ' ', 'g');
END $$;

CREATE OR REPLACE FUNCTION odata_has_phrase(t text, phrase text) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN strpos(odata_fold(t), phrase || ' ') * length(phrase)::bigint > 0;

-- matchesPattern, for a pattern that comes from the rows. pattern.rs here rewrites any other.

-- Rewrites what PostgreSQL would read differently from ECMAScript.
CREATE OR REPLACE FUNCTION odata_pattern(pattern text) RETURNS text LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    word CONSTANT text := '[0-9A-Za-z_]';
    token text COLLATE "C";
    members text;
    in_class boolean := FALSE;
    translated text := '';
BEGIN
    FOR token IN SELECT (regexp_matches(
        odata_unpaired(pattern) COLLATE "C", '\\x[0-9A-Fa-f]{2}|\\.|\[\^?\]|\(\?<?[=!]|\(\?P?<\w+>|.', 'g'
    ))[1] LOOP
        members := CASE token
            WHEN '\d' THEN '0-9'
            WHEN '\D' THEN '\u0001-/:-\U0010FFFF'
            WHEN '\w' THEN '0-9A-Za-z_'
            WHEN '\W' THEN '\u0001-/:-@\[-\^`{-\U0010FFFF'
            WHEN '\s' THEN '\t-\r \u0085\u00A0\u1680\u2000-\u200A\u2028\u2029\u202F\u205F\u3000'
            WHEN '\S' THEN '\u0001-\u0008\u000E-\u001F!-\u0084\u0086-\u009F\u00A1-\u167F\u1681-\u1FFF\u200B-\u2027'
                '\u202A-\u202E\u2030-\u205E\u2060-\u2FFF\u3001-\U0010FFFF'
        END;
        IF token ~ '^\\[0-9]' THEN
            RAISE EXCEPTION 'The pattern cannot be used: backreferences are not supported.';
        ELSIF token ~ '^\(.*[=!]' AND NOT in_class THEN
            RAISE EXCEPTION 'The pattern cannot be used: look-around, including look-ahead and look-behind, is not supported.';
        ELSIF token = '*' AND translated = '' THEN
            RAISE EXCEPTION 'The pattern cannot be used: repetition operator missing expression.';
        END IF;
        translated := translated || CASE
            WHEN token = '\x00' THEN '\uFDEF'
            WHEN token ~ '^\\x.' THEN '\u00' || right(token, 2)
            WHEN in_class THEN coalesce(members, CASE WHEN token ~ '^\[' THEN '\' END || token, token)
            WHEN members IS NOT NULL THEN '[' || members || ']'
            WHEN token = '.' THEN '[^\n\r\u2028\u2029]'
            WHEN token = '[]' THEN '[^\s\S]'
            WHEN token = '[^]' THEN '.'
            WHEN token = '\b' THEN format('(?:(?<=%1$s)(?!%1$s)|(?<!%1$s)(?=%1$s))', word)
            WHEN token = '\B' THEN format('(?:(?<=%1$s)(?=%1$s)|(?<!%1$s)(?!%1$s))', word)
            WHEN token ~ '^\(.' THEN '('
            ELSE token
        END;
        in_class := CASE WHEN in_class THEN token NOT IN (']', '[]', '[^]') ELSE token = '[' END;
    END LOOP;
    RETURN translated;
END $$;

CREATE OR REPLACE FUNCTION odata_matchespattern(t text, pattern text) RETURNS boolean
LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
    RETURN odata_unpaired(t) COLLATE "und-x-icu" ~ odata_pattern(pattern);
END $$;

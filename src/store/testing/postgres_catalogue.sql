-- A line for each column, constraint, index, sequence, view and function. OData's routines are no part of a format.
WITH relation AS (
    SELECT oid, relname::text AS name, relkind, relpersistence
    FROM pg_class WHERE relnamespace = quote_ident(current_schema())::regnamespace
), line (owner, section, place, content) AS (
    SELECT name, 1, attnum, concat_ws(' ', 'column', attname, format_type(atttypid, atttypmod),
        'COLLATE ' || nullif(nullif(attcollation, 0)::regcollation::text, '"default"'),
        CASE WHEN attnotnull THEN 'NOT NULL' END, 'DEFAULT ' || pg_get_expr(adbin, adrelid))
    FROM relation JOIN pg_attribute ON attrelid = relation.oid LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
    WHERE relkind = 'r' AND attnum > 0 AND NOT attisdropped
UNION ALL
    SELECT name, 2, 0, concat_ws(' ', 'constraint', conname, pg_get_constraintdef(pg_constraint.oid))
    FROM relation JOIN pg_constraint ON conrelid = relation.oid WHERE contype <> 'n'
UNION ALL
    SELECT name, 3, 0, replace(pg_get_indexdef(indexrelid), quote_ident(current_schema()) || '.', '')
    FROM relation JOIN pg_index ON indrelid = relation.oid
    WHERE NOT EXISTS (SELECT FROM pg_constraint WHERE conindid = indexrelid AND contype <> 'f')
UNION ALL
    SELECT name, 4, 0, concat_ws(' ', 'sequence', format_type(seqtypid, NULL), 'from', seqstart, 'by', seqincrement)
    FROM relation JOIN pg_sequence ON seqrelid = relation.oid
UNION ALL
    SELECT name, 5, 0, 'view' || pg_get_viewdef(oid) FROM relation WHERE relkind = 'v'
UNION ALL
    SELECT name, 6, 0, 'unlogged' FROM relation WHERE relpersistence <> 'p'
UNION ALL
    SELECT proname::text, 7, 0, replace(pg_get_functiondef(oid), quote_ident(current_schema()) || '.', '')
    FROM pg_proc WHERE pronamespace = quote_ident(current_schema())::regnamespace AND proname NOT LIKE 'odata%'
)
SELECT owner || ': ' || rtrim(regexp_replace(content, '\s+', ' ', 'g'))
FROM line ORDER BY owner COLLATE "C", section, place, content COLLATE "C"

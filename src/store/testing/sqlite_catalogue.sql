-- Every definition, as SQLite stores it. Each table's indexes are in the order that the planner meets them in.
SELECT sql FROM sqlite_schema
WHERE sql IS NOT NULL AND name NOT LIKE 'sqlite%' AND name NOT IN (SELECT name FROM pragma_table_list WHERE type = 'shadow')
ORDER BY tbl_name, type = 'index', rowid

#!/bin/sh
# Dumps an SQLite database, and keeps a week of daily dumps and a year of monthly dumps.
# Usage: database-dump.sh DATABASE FOLDER
set -eu

# If the database is damaged, sqlite3 still exits 0, but ends the dump with ROLLBACK instead of COMMIT.
# So --check rejects a dump that has no COMMIT line.
# For PostgreSQL, use: --check 'grep -q "PostgreSQL database dump complete"' -- pg_dump NAME
exec arctee "$2/db-<utcnow>.sql.zst" -r 3 --timeout 1h --lock --checksum \
  --min-size 100 --check 'grep -qx COMMIT;' \
  --keep-daily 7 --keep-monthly 12 -q -- sqlite3 -readonly "$1" .dump

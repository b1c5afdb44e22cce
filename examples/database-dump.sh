#!/bin/sh
# Dumps an SQLite database, and keeps a week of daily dumps and a year of monthly ones.
# Usage: database-dump.sh DATABASE FOLDER
set -eu

# sqlite3 exits 0 on a damaged database and ends the dump with ROLLBACK, so the check wants the COMMIT.
# For PostgreSQL: --check 'grep -q "PostgreSQL database dump complete"' -- pg_dump NAME
exec arctee "$2/db-<utcnow>.sql.zst" -r 3 --timeout 1h --lock --checksum \
  --min-size 100 --check 'grep -qx COMMIT;' \
  --keep-daily 7 --keep-monthly 12 -q -- sqlite3 -readonly "$1" .dump

#!/bin/sh
# Saves a JSON API's answer when it has changed, and tells a monitor how each run ended.
# A monitor that expects the report also notices a job that has stopped.
# Usage: monitored-job.sh API_URL MONITOR_URL FOLDER
set -u

arctee "$3/api-<utcnow>.json.zst" -r 3 --timeout 10m --lock --validate json --skip-unchanged \
  --report "$3.report.json" -q -- curl --fail --silent --show-error --url "$1"
status=$?

# In the manner of Healthchecks: the exit code ends the URL, and the report is the body.
curl --fail --silent --show-error --max-time 10 --output /dev/null --data-binary "@$3.report.json" --url "$2/$status"
exit "$status"

#!/bin/sh
# Saves the response of a JSON API if it has changed, and sends the outcome of each run to a monitoring service.
# If the service expects a request after every run, it also notices when the job stops running.
# Usage: monitored-job.sh API_URL MONITOR_URL FOLDER
set -u

arctee "$3/api-<utcnow>.json.zst" -r 3 --timeout 10m --lock --validate json --skip-unchanged \
  --report "$3.report.json" -q -- curl --fail --silent --show-error --url "$1"
status=$?

# The request has the form that Healthchecks expects: the URL ends with the exit code. The body is arctee's JSON report.
curl --fail --silent --show-error --max-time 10 --output /dev/null --data-binary "@$3.report.json" --url "$2/$status"
exit "$status"

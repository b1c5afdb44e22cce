#!/bin/sh
# arctee can run any program that prints its data to stdout, and exits 0 only if the data is complete.
# This script prints the installed Debian packages as JSON Lines.
set -eu
# shellcheck disable=SC2016 # dpkg-query expands these, not the shell.
dpkg-query --show --showformat='{"name": "${Package}", "version": "${Version}"}\n'

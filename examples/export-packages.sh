#!/bin/sh
# An export is any program that prints its data and exits 0 only if it printed all of it.
# This one prints the installed Debian packages as JSON Lines.
set -eu
# shellcheck disable=SC2016 # dpkg-query expands these, not the shell.
dpkg-query --show --showformat='{"name": "${Package}", "version": "${Version}"}\n'

# The quick suite. The full one needs root and many Debian packages: see .ci/run.
name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest]
        # The oldest Node that arctee supports, and the newest.
        node: ['20.19.0', latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: ${{ matrix.node }}
      - name: Install the GNU programs that the tests' shell lines use
        if: runner.os == 'macOS'
        run: |
          brew install bash coreutils findutils gnu-sed gnu-tar grep
          for package in coreutils findutils gnu-sed gnu-tar grep; do
            echo "$(brew --prefix "$package")/libexec/gnubin" >>"$GITHUB_PATH"
          done
      - run: npm ci
      - run: npm test

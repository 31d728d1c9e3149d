# The README's commands, in each system's own shell. PowerShell goes on after a failure, so each has a step.
name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  readme:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        node: [20, 24]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      # This installs the dependencies, and builds.
      - run: npm run demo
      - run: npm test
        env:
          SUREPATCH_IS_BUILT: 1
      - run: node tests/windows/run.js
        if: runner.os == 'Windows'
      - run: npm install -g .

      - name: Write the files of the README's example
        shell: bash
        run: |
          printf '%s\n' '[server]' 'port = 80' > app.ini
          printf '%s\n' '--- a/app.ini' '+++ b/app.ini' '@@' ' [server]' '-port = 80' '+port = 8080' > fix.diff
      - run: surepatch check fix.diff
      - run: surepatch apply fix.diff
      - run: surepatch history
      - run: surepatch undo

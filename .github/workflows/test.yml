name: test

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
        system: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - run: python make.py lint
        if: runner.os == 'Linux'
      - run: python make.py
      - run: python make.py test
      - name: Build and verify the example from an installed package
        shell: bash
        run: |
          python -m pip install --constraint constraints.txt .
          cd "$RUNNER_TEMP"
          runoff doctor
          runoff example -o example
          runoff verify example/2007 --rerun --run-chapters

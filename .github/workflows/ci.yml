name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    name: Node ${{ matrix.node }}
    runs-on: ubuntu-latest
    # In Debian and as root, `npm test` installs the system packages that it needs.
    container:
      image: node:${{ matrix.node }}-bookworm
      options: --init --shm-size=1g
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        node: [20, 22, 24]
    steps:
      - uses: actions/checkout@v5
      # `npm test` installs MySQL 8.4 with it, because Debian has no package of MySQL.
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: .ci/run --full
      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: screenshots-node-${{ matrix.node }}
          path: test-results
          if-no-files-found: ignore

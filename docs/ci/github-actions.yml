name: Bake
on: [push]

jobs:
  bake:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v4
        with:
          lfs: true
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      # Once, in your project: npm install ./supple-0.1.0.tgz, and commit that file. The "supple" on npm is an
      # unrelated package, which --no-install stops npx from fetching.
      - run: npm ci
      # A key is saved only once, so each run has its own, and starts from the latest.
      - uses: actions/cache/restore@v4
        with:
          path: .supple-cache
          key: supple-${{ matrix.shard }}-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: supple-${{ matrix.shard }}-
      - run: >-
          npx --no-install supple bake assets -o baked --cache .supple-cache
          --shard ${{ matrix.shard }}/${{ strategy.job-total }}
          --junit reports/junit.xml --html reports/bake.html
      - uses: actions/cache/save@v4
        if: always()
        with:
          path: .supple-cache
          key: supple-${{ matrix.shard }}-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: baked-${{ matrix.shard }}
          path: |
            baked
            reports

# For .github/workflows/ of a CBC's repository that has mmesim's source as the submodule mmesim.
name: CBC acceptance
on:
  push:
  pull_request:
  schedule:
    - cron: '17 2 * * *'

jobs:
  suite:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          submodules: true
      - name: Give the containers SCTP
        run: sudo modprobe sctp
      - name: Build the image
        run: docker build -t mmesim -f mmesim/contrib/Containerfile mmesim
      - name: Run the suite
        working-directory: mmesim/contrib/ci
        run: |
          mkdir -m 777 results
          docker compose up --exit-code-from mmesim
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: cbc-acceptance
          path: mmesim/contrib/ci/results

  explore:
    if: github.event_name == 'schedule'
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          submodules: true
      - name: Give the containers SCTP
        run: sudo modprobe sctp
      - name: Build the image
        run: docker build -t mmesim -f mmesim/contrib/Containerfile mmesim
      - name: Explore for an hour
        working-directory: mmesim/contrib/ci
        run: |
          mkdir -m 777 results
          docker compose -f compose.yaml -f compose-explore.yaml up --exit-code-from mmesim
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: cbc-exploration
          path: mmesim/contrib/ci/results

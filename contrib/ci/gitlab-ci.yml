# For .gitlab-ci.yml of a CBC's repository that has mmesim's source as the submodule mmesim.
suite:
  image: debian:13-slim
  timeout: 30m
  variables:
    GIT_SUBMODULE_STRATEGY: normal
    # The example CBC. Name your own CBC file and profile here.
    CBC_FILE: mmesim/contrib/example-cbc/cbc.yaml
    PROFILE: mmesim/contrib/example-cbc/network.yaml
    CASES: '*'
  script:
    - mmesim/dev package
    - DEBIAN_FRONTEND=noninteractive apt-get install -y -qq ./mmesim/build/mmesim_*.deb python3
    - mmesim suite "$CBC_FILE" "$PROFILE" --only "$CASES" --report report.html --junit junit.xml --db journal.db
  artifacts:
    when: always
    paths: [report.html, journal.db]
    reports:
      junit: junit.xml

# For a scheduled pipeline.
explore:
  extends: suite
  timeout: 90m
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
  script:
    - mmesim/dev package
    - DEBIAN_FRONTEND=noninteractive apt-get install -y -qq ./mmesim/build/mmesim_*.deb python3
    - mmesim explore "$CBC_FILE" "$PROFILE" --for 1h --out found --report report.html --junit junit.xml
  artifacts:
    paths: [report.html, found]

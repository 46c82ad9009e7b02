# Laid over compose.yaml, this explores for an hour in place of the suite.
services:
  mmesim:
    command: >-
      explore /etc/cbc.yaml /usr/share/doc/mmesim/examples/example-cbc/network.yaml --for 1h
      --out found --report report.html --junit junit.xml

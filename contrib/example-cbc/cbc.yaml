# The CBC file of the example CBC, and a model for yours. docs/cbc-file.md explains every key.
#   mmesim suite contrib/example-cbc/cbc.yaml contrib/example-cbc/network.yaml --report report.html
version: 1
name: Example CBC
isolated: true       # This CBC reaches no live network.

timer: 1s            # How long it waits for an MME's answer.
settle: 500ms        # How long each case watches for what must not come.
period: 1s           # The shortest repetition period that it takes.
languages: [en, sl, ar]
radios: [lte, nr]    # It reaches NR through a PWS-IWF.
area: cells
shapes: [polygon, polygons, circle]   # What else it can be asked for.

# mmesim starts this CBC itself, and tells it a free port. What it prints is its log.
start: {command: exec python3 -B cbc.py}
restart: start       # A case may kill it, and start it again.

submit:
  http: {preset: cap, url: 'http://127.0.0.1:{{port}}/cap'}
status:
  http: {url: 'http://127.0.0.1:{{port}}/alerts/{{id}}'}

evidence:
  no-answer: {log: 'did not answer'}
  late-answer: {log: 'answered late'}
  refused: {log: 'refused'}
  unknown-tai: {log: 'does not know TAI'}
  cells-failed: {log: 'did not start'}
  enb-failure: {log: '[eg]NB \S+ has failed'}
  enb-restart: {log: 'has restarted'}
  bad-pdu: {log: 'cannot understand'}
  link-lost: {log: 'lost the association'}

# osmo-cbc 0.4.0 as a CBC under test, on a host with kernel SCTP. docs/osmo-cbc.md has the results.
#   mmesim suite contrib/osmo-cbc.yaml contrib/osmo-cbc-network.yaml --report osmo-cbc.html
version: 1
name: osmo-cbc 0.4.0
isolated: true

timer: 10s
settle: 500ms
patience: 3s
period: 1s
languages: [en, de, fr]
area: everywhere
cannot: [update, pool, several-languages, same-identifier, stop-all, extended-period, etws]
fixed: {write_indication: true, stop_indication: false}

# What it prints is its log. If it crashes, mmesim starts it again for the next case.
start: {command: 'exec ${OSMO_CBC:-osmo-cbc} -c osmo-cbc.cfg'}
restart: start

submit:
  http: {preset: osmo-cbc, url: 'http://127.0.0.1:12345'}

status:
  command: >-
    bash -c 'exec 3<>/dev/tcp/127.0.0.1/4264 &&
    printf "show message id %s\r\n" "$MMESIM_MESSAGE_IDENTIFIER" >&3 &&
    sed -n "/State:\|cause=/p; /Number of Broadcasts Completed\|Unknown Message/q" <&3'
  timeout: 10s
  states:
    active: '\AMessage ID .*State: ACTIVE(?![\s\S]*cause=)'
    partial: 'cause='
    stopped: '\AMessage ID .*State: DELETED'

# A line that only names a message, or says "not implemented yet", is no evidence that the event was handled.
evidence:
  no-answer: {log: 'Timeout of T[03]'}
  refused: {log: 'Received Event SBcAP_(WRITE|DELETE)_NACK'}
  unknown-tai: {log: '(?i)unknown (tai|tracking area)'}
  cells-failed: {log: '(?i)empty area|cells? failed'}
  enb-failure: {log: '(?i)failure.*(enb|cell)'}
  enb-restart: {log: '(?i)restart.*(enb|cell)'}
  bad-pdu: {log: 'for unknown message-id|Unable to decode'}
  link-lost: {log: 'Disconnected'}

waivers:
  - {check: '*.area_form', cases: '*', reason: It addresses the whole PLMN only}

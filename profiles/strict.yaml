# Strict: every dialect key at the standard's value, on the built-in network.
#   mmesim serve strict
# Only empty_list_scope and ppid differ from the defaults.
version: 1

dialect:
  unknown_tais_with_error: false  # TS 29.168 4.3.4.3.6
  new_update_number: concurrent   # TS 36.413 8.12.1.2
  same_serial: keep               # TS 36.413 8.12.1.2
  stop_unknown: accept            # TS 29.168 4.3.3A.2
  write_empty_list: extension     # TS 29.168 4.4.4
  empty_list_scope: all           # TS 29.168 4.3.3C.1 and 4.3.3D.1
  mnc_order: s1ap                 # TS 36.413 9.2.3.8
  ie_order: strict                # TS 29.168 4.5.3.6
  ppid: strict                    # TS 29.168 4.1.3. osmo-cbc sends PPID 0, and so gets no answer
  max_message: 0                  # TS 29.168 sets no limit on a message's size

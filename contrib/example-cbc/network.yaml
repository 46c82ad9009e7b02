# A network that can stage every case. Each radio has a pool, of 9,600 LTE cells or 17,340 NR cells, and one more peer.
version: 1
network:
  generate: {tas: 17, enbs_per_ta: 200, cells_per_enb: 3, gnbs_per_ta: 170, cells_per_gnb: 6}
  # Generated numbers are small. These need all of an NR cell's 36 bits, and more than 16 for the TAC.
  gnbs:
    - {id: 4000001, bits: 22, tac: 70000, lat: 49.004, lon: 15.004, cells: [1, 2, 3]}
    - {id: 4000002, bits: 22, tac: 70000, lat: 48.996, lon: 14.996, cells: [1, 2, 3]}
mmes:
  - {name: mme-a, listen: "127.0.0.1:29168", tacs: 1-16}
  - {name: mme-b, listen: "127.0.0.1:29169", tacs: 1-16}
  - {name: mme-c, listen: "127.0.0.1:29170", tacs: 17}
  - {name: iwf-a, kind: iwf, listen: "127.0.0.1:29171", tacs: 1-17}
  - {name: iwf-b, kind: iwf, listen: "127.0.0.1:29172", tacs: 1-17}
  - {name: iwf-c, kind: iwf, listen: "127.0.0.1:29173", tacs: 70000}

# A network that can stage every case. The pool of mme-a and mme-b serves 9,600 of its 10,200 LTE cells, and that of
# iwf-a and iwf-b 17,280 of its NR cells.
version: 1
network:
  generate: {tas: 17, enbs_per_ta: 200, cells_per_enb: 3, gnbs_per_ta: 180, cells_per_gnb: 6}
mmes:
  - {name: mme-a, listen: "127.0.0.1:29168", tacs: 1-16}
  - {name: mme-b, listen: "127.0.0.1:29169", tacs: 1-16}
  - {name: mme-c, listen: "127.0.0.1:29170", tacs: 17}
  - {name: iwf-a, kind: iwf, listen: "127.0.0.1:29171", tacs: 1-16}
  - {name: iwf-b, kind: iwf, listen: "127.0.0.1:29172", tacs: 1-16}
  - {name: iwf-c, kind: iwf, listen: "127.0.0.1:29173", tacs: 17}

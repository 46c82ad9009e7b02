# A network that can stage every case: 10,200 cells, of which the pool of mme-a and mme-b serves 9,600.
version: 1
network:
  generate: {tas: 17, enbs_per_ta: 200, cells_per_enb: 3}
mmes:
  - {name: mme-a, listen: "127.0.0.1:29168", tacs: 1-16}
  - {name: mme-b, listen: "127.0.0.1:29169", tacs: 1-16}
  - {name: mme-c, listen: "127.0.0.1:29170", tacs: 17}

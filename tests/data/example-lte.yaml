# The LTE half of the example CBC's network, for the tests in which NR is not the point.
version: 1
network:
  generate: {tas: 17, enbs_per_ta: 200, cells_per_enb: 3}
mmes:
  - {name: mme-a, listen: "127.0.0.1:29168", tacs: 1-16}
  - {name: mme-b, listen: "127.0.0.1:29169", tacs: 1-16}
  - {name: mme-c, listen: "127.0.0.1:29170", tacs: 17}

# LTE and NR side by side: three MMEs and three PWS-IWFs, over 30 cells of each radio on the same sites.
#   mmesim serve both-radios
version: 1
plmn: 001-01

network:
  # A gNB's id has 24 bits here, so its cells are id * 4096 + 1 to 3: the first are nr:4097, nr:4098 and nr:4099.
  generate: {tas: 5, enbs_per_ta: 2, gnbs_per_ta: 2, lat: 46.06, lon: 14.5}

# An IWF's tacs are 5GS tracking areas, which have nothing to do with LTE's of the same numbers.
mmes:
  - {name: mme-a, listen: "127.0.0.1:29168", tacs: 1-4}
  - {name: mme-b, listen: "127.0.0.1:29169", tacs: 1-4}
  - {name: mme-c, listen: "127.0.0.1:29170", tacs: 5}
  - {name: iwf-a, kind: iwf, listen: "127.0.0.1:29171", tacs: 1-4}
  - {name: iwf-b, kind: iwf, listen: "127.0.0.1:29172", tacs: 1-4}
  - {name: iwf-c, kind: iwf, listen: "127.0.0.1:29173", tacs: 5}

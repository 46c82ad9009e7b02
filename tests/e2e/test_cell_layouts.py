"""Cell plans whose headings mislead: each is read rightly, or refused with the setting that settles it."""
import re

import pytest

from checking import SAMPLES, check_cells, refusal, rows


def sample(name):
    return (SAMPLES / "layouts" / f"{name}.csv").read_text()


def identities(result):
    return [int(row.split(",")[0].rsplit("-", 1)[1]) for row in rows(result)]


def settings(text):
    return re.findall(r"columns: \{.*?\}", text)


# Each layout, its cells, and what the user is told.
READ = {
    "site and local id": (sample("local-id-as-eci"), [25601, 25857], '"Site ID" is read as the eNB id'),
    "sector beside identity": (sample("sector-over-ecellid"), [25611, 25621], '"ECellID" is read as the cell\'s whole'),
    "radio under another heading": (sample("type-column"), [257], "skipped 1 row of other radios than LTE (line 3)"),
    "inactive": (sample("inactive"), [257], "skipped 1 row of cells that are not in service (line 3)"),
    "ecgi in four parts": ("TAC,ECGI\n1,001-01-100-1\n1,1-1-101-255\n", [25601, 26111], ""),
    "cgi in four parts": ("Cell Name,CGI,TAC\nA,001-01-100-11,1\n", [25611], ""),
    "managed objects": ("MRBTS,LNBTS,LNCEL,lcrId,tac,administrativeState\n"
                        "7,100,1,11,1,unlocked\n7,100,2,12,1,locked\n",
                        [25611], "not in service"),
    "node dump": ("MeContext;eNBId;EUtranCellFDDId;cellId;tac;operationalState;earfcndl\n"
                  "LJ1;100;LJ1A;1;1;ENABLED;1300\nLJ1;100;LJ1B;2;1;DISABLED;1300\n", [25601], "not in service"),
    "network database": ("System\tBand\tLAC\tCID\tSite\nGSM900\t8\t801\t6355\tA\nLTE 1800\t3\t1\t25601\tA\n",
                         [25601], '"System" is read as the radio'),
    "site names that are numbers": ("Site,Cell ID,TAC\n100,1,1\n100,2,1\n", [25601, 25602], "read as the eNB id"),
    "enb number beside site number": ("Site No,eNodeB No.,CI,TAC\n7,100,1,1\n8,101,1,1\n", [25601, 25857],
                                      '"eNodeB No." is read'),
    "identities under any heading": ("Kennung,Cell ID,TAC\n25601,1,1\n25857,1,1\n", [25601, 25857], '"Kennung" is'),
    "identities in hex": ("eNB,Sector,ECellID (hex),TAC\n100,1,640B,1\n", [25611], "whole identity"),
    "state under any heading": ("eci,tac,Zustand\n257,1,On air\n258,1,Off air\n", [257], "not in service"),
    "state the other way round": ("eci,tac,Disabled\n257,1,0\n258,1,1\n", [257], "not in service"),
    "state that is not known": ("eci,tac,Status\n257,1,Active\n258,1,Swap\n", [257, 258], "not understood (line 3)"),
    "other radios far down": ("LAC,CID,Art\n" + "".join(f"1,{i},LTE\n" for i in range(256, 1456)) + "1,9999,GSM\n",
                              list(range(256, 1456)), "skipped 1 row of other radios"),
    "states as a node prints them": ("eNB,CellId,Tac,CellActiveState\n100,11,1,CELL_ACTIVE\n100,12,1,CELL_DEACTIVE\n",
                                     [25611], "not in service (line 3)"),
    "states with their numbers": ("eNBId;cellId;tac;administrativeState\n100;1;1;1 (UNLOCKED)\n100;2;1;0 (LOCKED)\n",
                                  [25601], "not in service (line 3)"),
    "blocked": ("eNBId,cellLocalId,tac,adminState\n100,11,1,Unblocked\n100,12,1,Blocked\n", [25611], "not in service"),
    "truth in another language": ("ECI;TAC;Aktiv\n257;1;WAHR\n258;1;FALSCH\n", [257], "not in service"),
    "on air status": ("ECI,TAC,On Air Status\n257,1,Yes\n258,1,No\n", [257], "not in service"),
    "one known state among others": ("ECI,TAC,Status\n257,1,Commercial\n258,1,Commercial\n259,1,Dismantled\n",
                                     [257, 258], "not in service (line 4)"),
    "two states": ("eci,tac,adminState,operState\n257,1,UNLOCKED,ENABLED\n258,1,LOCKED,DISABLED\n"
                   "259,1,UNLOCKED,DISABLED\n", [257, 259], '"operState" marks further cells as out of service'),
    "radios with modes": ("ECI,TAC,Type\n257,1,4G-LTE FDD\n258,1,NR NSA\n259,1,5G SA\n260,1,2G GSM\n", [257],
                          "skipped 3 rows of other radios"),
    "layers": ("CI,LAC,Layer\n25601,1,L1800\n6355,1,G900\n6356,1,U2100\n", [25601], "skipped 2 rows of other radios"),
    "a database's table": (" eci | tac\n-----+-----\n 257 |   1\n(1 row)\n", [257], "skipped 2 rows of comment"),
    "a boxed table": ("+-----+-----+\n| eci | tac |\n+-----+-----+\n| 257 |   1 |\n+-----+-----+\n",
                      [257], "of comment"),
    "a duplex mode as the radio": (sample("technology-fdd"), [1280267], ""),
    "radios that imply lte": ("ECI,TAC,RAT\n257,1,TDD\n258,1,LTE/NR\n259,1,4G+5G\n260,1,FDD 1800\n261,1,NR TDD\n",
                              [257, 258, 259, 260], "skipped 1 row of other radios than LTE (line 6)"),
    "modes beside radios": ("ECI,TAC,Technology,System\n257,1,FDD,LTE\n258,1,TDD,NR\n", [257], '"System" is read as'),
    "modes among radios": ("ECI,TAC,Art\n257,1,FDD\n258,1,TDD\n259,1,GSM\n", [257, 258], "1 row of other radios"),
    "headings turned round": ("ID Cell,ID eNodeB,TAC\n11,100,1\n", [25611], ""),
    "two cell ids that agree": ("eNB,Local ID,ID Cell,TAC\n100,1,1,1\n", [25601], '"ID Cell" is read as the cell'),
    # These mean what their headings say.
    "site that is no enb": ("Site ID,Cell ID,TAC\n7,25601,1\n", [25601], "not read: Site ID"),
    "a lab on enb 0": ("Cell ID,TAC,Azimuth,PCI\n1,1,120,5\n2,1,240,6\n", [1, 2], "the cell is on eNB 0"),
    "a row for each antenna": ("eNB,Sector,TAC,Azimuth\n1,1,1,90\n1,1,1,270\n", [257], "1 row repeating a cell (line"),
    "a row for each owner": ("ECI,TAC,Owner\n257,1,A\n257,1,B\n", [257], "other values in a column that is not read"),
    "fallback radio": ("ECI,TAC,CSFB\n257,1,UMTS\n258,1,GSM\n", [257, 258], "not read: CSFB"),
    "features and provinces": ("eci,tac,VoLTE,State\n257,1,disabled,ON\n258,1,enabled,QC\n259,1,enabled,BC\n",
                               [257, 258, 259], "not read: VoLTE, State"),
    "a network's name": (sample("net-column"), [1280267], "not read: NET"),
    "duplex modes": ("ECI,TAC,Duplex\n257,1,FDD\n258,1,TDD\n", [257, 258], "not read: Duplex"),
    "ids that are not the cell's": ("eNB,Local ID,Physical Cell ID,ID Cell,TAC\n100,1,7,LJ1A,1\n", [25601],
                                    "not read: Physical Cell ID, ID Cell"),
    "a numbered status": ("eci,tac,Status\n257,1,0\n258,1,1\n", [257, 258], "not read: Status"),
    "positions in another form": ("eci,tac,Cell Lat,Cell Lon\n257,1,46°03',14°30'\n", [257], "have no positions"),
    "a channel that looks like an identity": ("eNB,Sector,TAC,EARFCN\n5,1,1,1300\n", [1281], "not read: EARFCN"),
}


@pytest.mark.parametrize("layout", READ)
def test_the_values_settle_what_the_headings_do_not(tmp_path, layout):
    text, cells, note = READ[layout]
    result = check_cells(tmp_path, text)
    assert identities(result) == cells
    assert note in result.stderr if note else result.stderr == ""
    for setting in settings(result.stderr):
        confirmed = check_cells(tmp_path, text, setting)
        assert confirmed.stdout == result.stdout and setting not in confirmed.stderr


def test_a_cells_own_position_is_read(tmp_path):
    assert rows(check_cells(tmp_path, sample("cell-latitude"))) == ["001-01-25601,100,macro,1,,45.5,13.7,"]
    both = "eci,tac,CELL_LAT,CELL_LONG,Site Latitude,Site Longitude\n257,1,45.5,13.7,45,13\n"
    assert rows(check_cells(tmp_path, both)) == ["001-01-257,1,macro,1,,45.5,13.7,"]


@pytest.mark.parametrize("text, cells", [
    (sample("plmn-in-cgi"), ["460-11-315905", "460-11-315906"]),
    ("ECI,TAC,CGI\n257,1,460-11-257\n", ["460-11-257"]),
    ("ECI,TAC,Kennung\n257,1,460-11-1-1\n", ["460-11-257"]),
    ("ECI,TAC,Global eNB ID\n257,1,310:410:1\n", ["310-410-257"]),
    ("ECI,TAC,Serving PLMN\n257,1,46011\n", ["460-11-257"]),
    ("ECI,TAC,CGI\n257,1,001-01-257\n258,1,\n259,1,tbd\n", ["001-01-257", "001-01-258", "001-01-259"]),
    ("ECI,TAC,CGI\n" + "257,1,001-01-257\n" * 1000 + "258,1,460-11-258\n", ["001-01-257", "460-11-258"]),
    ("ECI,TAC,Phone,Neighbour CGI,GSM CGI\n257,1,555-12-3456,460-11-257,460-00-1-1\n", ["001-01-257"]),
], ids=range(8))
def test_a_plmn_is_read_from_any_column_that_gives_the_cells_own(tmp_path, text, cells):
    assert [row.split(",")[0] for row in rows(check_cells(tmp_path, text))] == cells


def test_a_row_with_no_plmn_among_rows_of_another_is_told(tmp_path):
    told = check_cells(tmp_path, "ECGI,ECI,TAC\n460-11-257,257,1\n,258,1\n").stderr
    assert "loaded 1 row with no PLMN under the profile's, though other rows give another (line 3)" in told


def test_a_guess_can_be_turned_off_and_skips_no_other_plmn(tmp_path):
    assert identities(check_cells(tmp_path, sample("inactive"), "columns: {active: false}")) == [257, 258]
    assert identities(check_cells(tmp_path, sample("type-column"), "columns: {radio: false}")) == [257, 6355]
    assert len(rows(check_cells(tmp_path, "plmn,tac,eci,type\n001-01,1,257,LTE\n001-02,1,257,LTE\n"))) == 2


# Each layout, what is said of it, and the cells under each setting that the refusal offers.
# None is a setting that the file cannot meet.
REFUSED = {
    "two local ids": (sample("two-local-ids"), ':2: column "Cell ID" makes this cell 25611', [[25611], [25600]]),
    "two cell ids": (sample("two-cell-ids"), ':2: column "ID Cell" makes this cell 1280267, but column "Local Cell ID"',
                     [[1280267, 1280268], [1280256, 1280257]]),
    "a second local id": ("eNB,Cell ID,ID local cell,TAC\n100,11,0,1\n", ':2: column "Cell ID" makes this cell 25611',
                          [[25611], [25600]]),
    "an mnc alone": ("ECI,TAC,NET\n257,1,2\n", ':1: column "NET" is read as the MNC, but no column holds the MCC',
                     [[257]]),
    "a gap among plmns": ("ECI,TAC,CGI\n257,1,460-11-257\n258,1,\n", ':3: column "CGI" is empty', [[257, 258]]),
    "a technician": ("ECI,TAC,Tech\n257,1,Ana\n", ':2: "Ana" in column "Tech" is not a radio', [[257]]),
    "numbers that may be enbs": ("Standort,Cell ID,TAC\n100,1,1\n101,2,1\n", ':1: column "Cell ID" puts every cell on',
                                 [[25601, 25858], [1, 2]]),
    "local ids headed as identities": ("Site ID,ECI,TAC\n100,1,1\n101,1,1\n", ':1: column "ECI" puts every cell on eNB',
                                       [[25601, 25857], [1]]),
    "sites with no number": ("Site code,Cell ID,TAC\nLJ1,1,1\nLJ2,1,1\n",
                             ':3: cell 001-01-1 is already on line 2, with another value in column "Site code"',
                             [None, [1]]),
    "many cells on enb 0": ("Cell ID,TAC\n" + "".join(f"{i},1\n" for i in range(13)), ': column "Cell ID" puts every',
                            [None, list(range(13))]),
    "two carriers in a sector": ("eNB,Sector,TAC,Band\n100,1,1,3\n100,1,1,20\n", ":3: cell 001-01-25601 is already",
                                 [None, [25601]]),
    "identities that disagree": ("eNB,Local ID,TAC,ECellID\n100,0,1,25611\n", ':1: column "ECellID" seems to hold',
                                 [[25611], [25600]]),
    "a slip among enb ids": ("Site ID,Cell ID,TAC\n100,1,1\ntbd,2,1\n", ':3: "tbd" in column "Site ID"', [[1, 2]]),
    "a slip among identities": ("eNB,Sector,ECellID,TAC\n100,1,25611,1\n100,2,,1\n", ':3: column "ECellID" is empty',
                                [[25601, 25602]]),
    "numbers of gnbs": ("gNodeB ID,Cell ID,TAC\n100,1,1\n101,2,1\n", ':1: column "Cell ID" puts every cell on',
                        [[25601, 25858], [1, 2]]),
    "a plmn run into the identity": ("ECGI,TAC\n0010125601,1\n", ':2: "0010125601" in column "ECGI" is not clear',
                                     [[10125601]]),
    "names of enbs": ("eNodeB,ECI,TAC\nHarbour,25601,1\n", ':2: "Harbour" in column "eNodeB"', [[25601]]),
    "nothing in service": ("eci,tac,Status\n257,1,Planned\n", ": no cell is in service", [[257]]),
    "lte far below other radios": ("ECI,TAC,Art\n" + "257,1,GSM\n" * 1000 + "258,1,LTE\n",
                                   ':1002: column "Art" has LTE here', [[258], [257, 258]]),
}


@pytest.mark.parametrize("layout", REFUSED)
def test_what_has_two_readings_is_refused_with_the_setting_for_each(tmp_path, layout):
    text, cause, readings = REFUSED[layout]
    said = refusal(check_cells(tmp_path, text))
    assert said.startswith("cells.csv" + cause)
    results = [check_cells(tmp_path, text, setting) for setting in settings(said)]
    assert [None if result.returncode else identities(result) for result in results] == readings


def test_each_part_of_an_ecgi_is_held_to_its_range(tmp_path):
    assert "with a local id from 0 to 255" in refusal(check_cells(tmp_path, "tac,ecgi\n1,001-01-100-256\n"))
    assert "with an eNB id from 0 to 1048575" in refusal(check_cells(tmp_path, "tac,ecgi\n1,001-01-1048576-1\n"))
    assert identities(check_cells(tmp_path, "tac,ecgi\n1,001-01-20-1023\n", "kind: short")) == [21503]

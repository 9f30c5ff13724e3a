import duckdb
import pytest

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.ingest.codelists import places_of, read_list
from leslie_tasks.regions.registry import Registry

LISTS = ["provinsi.csv", "kabkota.csv", "wilayah_indonesia.csv"]


def rows(text):
    return [line.split(",") for line in text.splitlines()]


@pytest.mark.parametrize("order", [LISTS, LISTS[::-1]])
def test_lists_from_before_and_after_the_split_give_one_country(shared, order):
    registry = Registry()
    for name in order:
        assert registry.resolve(read_list(shared(f"bps/region-codes/{name}")))[1] == []
    frame = registry.frame()
    assert frame.level.value_counts().to_dict() == {"country": 1, "province": 38, "regency": 514, "district": 7288}
    assert frame[frame.level == "regency"].region.str.startswith("Kota ").sum() == 98
    south = frame.set_index("region_code").loc["3171"]
    assert (south.region, south.kemendagri_code) == ("Kota Jakarta Selatan", "3174")
    assert registry.label(registry.find("Kota Sorong")) == "Kota Sorong, Papua Barat Daya (9271)"


def test_a_list_of_kemendagri_codes_gives_no_bps_code():
    registry = Registry()
    registry.resolve(places_of(rows("kode_dagri,nama\n32.73.05,Andir\n32,JAWA BARAT\n32.73,KOTA BANDUNG"), "list.csv"))
    andir = registry.find("Andir")
    assert registry.label(andir) == f"Andir, Kota Bandung, Jawa Barat (#{andir})"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("umur,jumlah\n0-4,5", "no columns of codes"),
        ("kode,nama\n32,Jawa Barat\n32.73,Kota Bandung", "Kemendagri's"),
        ("kode,nama\n327,Bandung", "row 2"),
        ("kode,nama", "no row"),
    ],
)
def test_a_bad_list_is_refused(text, cause):
    with pytest.raises(LeslieError, match=cause):
        places_of(rows(text), "list.csv")


def test_the_commands(leslie, tmp_path):
    (tmp_path / "codes.csv").write_text("kode_bps;nama_bps\n3201;BOGOR\n3271;BOGOR\n3271060;[b]Sareal\n33;JAWA TIMUR\n")
    done = leslie("regions", "import", "codes.csv", status=3)
    assert "3 of them new; 1 refused" in done.stdout and "Jawa Tengah" in done.stderr
    assert "Kabupaten Bogor" in leslie("regions", "alias", "Buitenzorg", "Bogor", status=1).stderr
    leslie("regions", "alias", "Buitenzorg", "3271")
    leslie("regions", "parent", "[b]Sareal", "Kabupaten Bogor")
    listed = leslie("regions", "buitenzorg").stdout
    assert "Kota Bogor" in listed and "Kabupaten" not in listed
    assert "[b]Sareal" in leslie("regions", "--within", "3201").stdout
    with duckdb.connect(tmp_path / "leslie.duckdb", read_only=True) as con:
        assert con.sql("SELECT region FROM regions WHERE region_code = '3201'").fetchall() == [("Kabupaten Bogor",)]

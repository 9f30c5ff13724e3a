"""A wrong input is explained in the user's language: what was given, where, and what is allowed."""

import errno
import os
import shlex
import socket
import ssl
import sys

import pytest

from flows.cli import main
from leslie_tasks.core.causes import cause_of

FILES = {
    "lines.jsonl": b'{"a": 1}\n{"a": 2}\n{"a": }',
    "cut.xlsx": b"PK\x03\x04cut",
    "codes.csv": b"kode,nama\n123,Arum\n",
}


@pytest.fixture
def refused(tmp_path, monkeypatch, capsys):
    """Call `main` in this process, and return its exit status and what it printed on stderr."""
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        (tmp_path / name).write_bytes(content)
    # `main` sets these three for the rest of its process.
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setitem(sys.modules, "hypothesis", sys.modules.get("hypothesis"))

    def call(command_line):
        monkeypatch.setattr(sys, "argv", ["leslie", *shlex.split(command_line)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, capsys.readouterr().err

    return call


@pytest.mark.parametrize(
    ("command_line", "status", "expected"),
    [
        ("shwo", 2, "Tidak ada perintah 'shwo'. Mungkin maksud Anda show?"),
        ("show --regoin x", 2, "Tidak ada opsi --regoin. Mungkin maksud Anda --region? Lihat `leslie show --help`."),
        ("--lang id show", 2, "--lang ditulis sesudah nama perintah"),
        ("show --db", 2, "--db harus diikuti sebuah nilai. Lihat `leslie show --help`."),
        ("run --direct=1", 2, "--direct ditulis tanpa nilai."),
        ("sql", 2, "Argumen QUERY belum diisi."),
        ("regions Kota Serang", 2, "argumen berlebih (Serang)"),
        ("sql x --format xml", 2, "--format xml: pilih salah satu dari table, csv, json."),
        ("serve --port 0", 2, "--port 0: isi dengan bilangan bulat dari 1 sampai 65535."),
        ("run --direct --steps x", 2, "--steps x: isi dengan bilangan bulat."),
        ("run --direct --steps 1001", 2, "--steps 1001: nilai terbesar yang diperbolehkan adalah 1000."),
        ("run --direct --sex-ratio-at-birth 0.5", 2, "0.5: nilai terkecil yang diperbolehkan adalah 0.8."),
        ("run --direct --base-year x", 2, "--base-year x: isi dengan bilangan bulat, atau tulis all."),
        ("run --direct --class-width 3", 2, "--class-width 3: pilih salah satu dari 1, 5."),
        ("run --direct --open-age 52", 2, "--open-age 52: isi dengan kelipatan 5."),
        ("run --direct --tfr 2030", 2, "--tfr 2030: isi dengan pasangan TAHUN:NILAI"),
        ("run --direct --steps 2 --until 2050", 2, "--steps atau dengan --until, jangan keduanya."),
        ("inspect codes.csv --as-sex x", 2, "--as-sex harus salah satu dari female, male, total, bukan 'x'."),
        ("fetch --year 12", 2, "--year 12: nilai terkecil yang diperbolehkan adalah 1900."),
        ("fetch --base-url http://localhost:x/?key=s3cret", 2, "galat: --base-url: isi dengan alamat seperti"),
        ("inspect lines.jsonl", 1, "JSON (penulisannya salah pada baris 3, kolom 7)"),
        ("inspect cut.xlsx", 1, "(sebagian isi buku kerja hilang atau rusak)"),
        ("regions import codes.csv", 1, 'codes.csv, baris 2: "123" bukan kode BPS'),
        ("regions alias x Bantenn", 1, 'bernama "Bantenn". Mungkin maksud Anda Banten (36)?'),
        ("init codes.csv", 1, "tidak dapat dibuat di codes.csv: sudah ada berkas dengan nama itu."),
        ("refresh --direct", 1, "Tidak ada leslie.toml."),
    ],
)
def test_a_wrong_command(refused, monkeypatch, command_line, status, expected):
    monkeypatch.setenv("LESLIE_LANG", "id")
    code, printed = refused(command_line)
    assert code == status and expected in printed and "s3cret" not in printed


@pytest.mark.parametrize(
    ("config", "expected"),
    [
        ("\nstore = x", "bukan TOML yang sah (pada baris 2, kolom 9)"),
        ("settle_seconds = 601", "settle_seconds = 601: nilai terbesar yang diperbolehkan adalah 600."),
        ('strict = "s3cret"', "leslie.toml: strict: isi dengan true atau false."),
        ('[model]\nstore = "x"', "tidak ada kunci model.store. Tempatnya di awal berkas"),
        ('[model]\ntfr = "2030:20"', "model.tfr.2030 = 20.0: nilai terbesar"),
        ('[[inbox]]\nas_sex = "x"', "inbox[1].as_sex: pilih salah satu dari female, male, total."),
        ('[schedule]\nname = "a b"', "schedule.name: gunakan 1 sampai 60 karakter"),
        ("[[webapi.source]]\nyears = 2020", "webapi.source[1].years = 2020: isi dengan daftar"),
    ],
)
def test_a_wrong_config(refused, tmp_path, config, expected):
    (tmp_path / "leslie.toml").write_text(config)
    code, printed = refused("refresh --direct --lang id")
    assert code == 1 and expected in printed and "s3cret" not in printed


@pytest.mark.parametrize(
    ("variable", "flag", "beginning"),
    [("en", "--lang=ID", "galat: Tidak ada opsi"), ("id", "--lang en", "error: No such option")],
)
def test_the_flag_overrides_the_variable_even_after_an_unknown_flag(refused, monkeypatch, variable, flag, beginning):
    monkeypatch.setenv("LESLIE_LANG", variable)
    assert refused(f"show --nothing {flag}")[1].startswith(beginning)


def test_a_system_error_that_no_command_expects(refused, monkeypatch):
    def fill_the_disk(folder):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), "leslie.toml")

    monkeypatch.setattr("leslie_tasks.refresh.new_project.init_project", fill_the_disk)
    assert refused("init --lang id") == (1, "galat: leslie.toml tidak dapat dipakai: ruang penyimpanan penuh.\n")


@pytest.mark.parametrize(
    ("error", "expected"),
    [
        (PermissionError(errno.EPERM, "Operation not permitted"), "izin akses ditolak"),
        (ssl.SSLError(errno.EPERM, "certificate verify failed"), 'pesan aslinya: "certificate verify failed"'),
        (socket.gaierror(socket.EAI_NONAME, "Name or service not known"), "nama server tidak ditemukan"),
    ],
)
def test_a_cause_is_translated_only_if_it_is_known(error, expected):
    assert cause_of(error).worded("id") == expected


def test_an_unreadable_file_is_named(refused, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: str(path) != "codes.csv")  # root can read any real file
    code, printed = refused("inspect cut.xlsx codes.csv --lang id")
    assert code == 2 and "tidak memiliki izin untuk membaca codes.csv." in printed

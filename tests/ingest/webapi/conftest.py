import copy
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit

import pytest

from leslie_tasks.ingest.webapi.web_source import WebApiSettings

KEY = "f00dfeed5ecre7+c0ffee/0123456789"
AGES = [f"{age}-{age + 4}" for age in range(0, 75, 5)] + ["75+"]


class Service:
    """A stand-in for the WebAPI on loopback. `answer(asked)` gives JSON, bytes, (status, body, headers), or a
    function that writes to the connection itself."""

    key = KEY

    def __init__(self):
        self.asked, self.answer = [], None
        service = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                url = urlsplit(self.path)
                pairs = [unquote(part) for part in url.path.strip("/").split("/")[5:]]
                asked = dict(zip(pairs[::2], pairs[1::2], strict=True)) | dict(parse_qsl(url.query))
                service.asked.append(asked | {"url": self.path, "agent": self.headers["User-Agent"]})
                answer = service.answer(service.asked[-1])
                if callable(answer):
                    answer(self)
                    return
                status, body, headers = answer if isinstance(answer, tuple) else (200, answer, {})
                body = body if isinstance(body, bytes) else json.dumps(body).encode()
                self.send_response(status)
                for name, value in {"Content-Length": len(body), **headers}.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, *_):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.server.handle_error = lambda *_: None
        self.url = f"http://127.0.0.1:{self.server.server_port}/v1/api/"

    def settings(self, **changes):
        return WebApiSettings(**{"base_url": self.url, "backoff_seconds": 0, "requests_per_second": 1e4} | changes)

    @staticmethod
    def wrap(payload, page=1, pages=1):
        return {"status": "OK", "data-availability": "available", "data": [{"page": page, "pages": pages}, payload]}

    def population(self, year, area="Banten", **changes):
        """SIMDASI's table by age and sex, in thousands: class n has 1,200.5 - 60 n males and 10.1 fewer females."""
        names = {"m": "Laki-Laki", "f": "Perempuan", "t": "Laki-Laki + Perempuan"}
        figures = {age: (1200.5 - 60 * n, 1190.4 - 60 * n) for n, age in enumerate(AGES)}
        figures["Jumlah&lt;br&gt;&lt;i&gt;Total&lt;/i&gt;"] = tuple(map(sum, zip(*figures.values(), strict=True)))

        def cell(value):
            text = f"{value:,.1f}".translate(str.maketrans(",.", ".,"))
            return {"value": text, "value_raw": text, "value_code": None}

        table = {
            "judul_tabel": f"Jumlah Penduduk Menurut Kelompok Umur dan Jenis Kelamin di Provinsi {area}, {year}",
            "lingkup_id": "Kelompok Umur",
            "tahun_data": int(year),
            "wilayah": area,
            "kolom": {
                key: {"nama_variabel": f"Penduduk ({name})", "unit_multiplier": 3} for key, name in names.items()
            },
            "data": [
                {"label": age, "kode_wilayah": 3600000, "variables": {"t": cell(m + f), "f": cell(f), "m": cell(m)}}
                for age, (m, f) in figures.items()
            ],
            "sumber": "&lt;p&gt;BPS, Proyeksi Penduduk Indonesia 2020-2050&lt;/p&gt;",
            "status": 200,
            "condition": "OK",
            "created": f"request {len(self.asked)}",
        }
        return self.wrap(copy.deepcopy(table) | changes)

    @staticmethod
    def dynamic(years):
        """Variable 7 by age and sex: class n has 50,000 - 2,000 n + the year's id males, and 500 fewer females."""
        return {
            "status": "OK",
            "data-availability": "available",
            "var": [{"val": 7, "label": "Jumlah Penduduk Menurut Kelompok Umur", "unit": "Jiwa", "note": ""}],
            "turvar": [{"val": 21, "label": "Laki-laki "}, {"val": 22, "label": "Perempuan"}],
            "labelvervar": "Kelompok Umur",
            "vervar": [{"val": n + 1, "label": age} for n, age in enumerate(AGES)],
            "tahun": [{"val": year - 1900, "label": str(year)} for year in years],
            "turtahun": [{"val": 0, "label": "Tahun"}],
            "datacontent": {
                f"{n + 1}7{sex}{year - 1900}0": 50_000 - 2000 * n + year - 1900 - 500 * (sex - 21)
                for n in reversed(range(len(AGES)))
                for sex in (21, 22)
                for year in years
            },
        }


@pytest.fixture
def service(monkeypatch):
    monkeypatch.setenv("BPS_API_KEY", KEY)
    running = Service()
    threading.Thread(target=running.server.serve_forever, args=(0.005,), daemon=True).start()
    yield running
    running.server.shutdown()
    running.server.server_close()


@pytest.fixture
def sample(shared):
    return lambda name: shared(f"bps-webapi/samples/{name}").read_bytes()

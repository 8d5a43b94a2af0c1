"""A bounded load on a server of our own, on the loopback address."""

import json
import re
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection

CLIENTS = 4
REQUESTS = 1200
MOST_SECONDS = 20
WARM_UPS = 4
"""Either process may get any request, so it takes a few rounds until both have seen most."""


def api_load(site, token, quote_requests, changed_file=None):
    """For /healthz and for quotes: requests a second, and the 95th percentile.

    They are measured idle, once the server has seen the requests, and while any `changed_file` is imported.
    """
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    requests = {
        "/healthz": [("GET", "/healthz")],
        "Quotes": [("POST", "/api/v1/quotes", json.dumps(each), headers) for each in quote_requests],
    }
    with site.running("serve", "--port", "0", "--processes", "2", "--workers", "0") as server:
        port = int(re.search(r":(\d+)/", server.stdout.readline())[1])
        for _ in range(WARM_UPS):
            _load(port, requests["Quotes"], REQUESTS)
        results = {(name, "idle"): _load(port, own, REQUESTS) for name, own in requests.items()}
        for name, own in requests.items() if changed_file else ():
            with site.running("import_prices", changed_file, "--list", "main") as importing:
                time.sleep(10)  # Past reading the file, and into writing.
                results[name, "during an import"] = _load(
                    port, own, REQUESTS, lambda: importing.poll() is None
                )
    return results


def _load(port, requests, count, goes_on=lambda: True):
    def client(number):
        times = []
        with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
            for index in range(number, count, CLIENTS):
                sent = time.perf_counter()
                if sent > start + MOST_SECONDS or not goes_on():
                    break
                connection.request(*requests[index % len(requests)])
                response = connection.getresponse()
                body = response.read()
                assert response.status == 200, body
                times.append(time.perf_counter() - sent)
        return times

    start = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as pool:
        times = [seconds for own in pool.map(client, range(CLIENTS)) for seconds in own]
    if len(times) < 20:
        return None
    return len(times) / (time.perf_counter() - start), statistics.quantiles(times, n=20)[-1]

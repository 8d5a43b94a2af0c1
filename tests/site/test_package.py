import os
import re
import shutil
import subprocess
import sys
import zipfile
from importlib.metadata import version

import pytest

from tests.processes import ROOT
from tests.site.sites import browser, own_site, passwords_in, serving, sign_in

SHIPPED = ("catalog/", "contracts/", "pricing/", "pricing_site/", "templates/")


def run(*command, cwd=ROOT, **environment):
    result = subprocess.run(command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture
def checkout(tmp_path):
    """What a commit of the working tree would hold."""
    if not (ROOT / ".git").exists():
        pytest.skip("It needs a git checkout.")
    for name in run("git", "ls-files", "--cached", "--others", "--exclude-standard").splitlines():
        if (ROOT / name).is_file():
            (tmp_path / "checkout" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, tmp_path / "checkout" / name)
    return tmp_path / "checkout"


def test_the_wheel_serves_the_demo_outside_the_checkout(db, checkout, tmp_path):
    files = {str(path.relative_to(checkout)) for path in checkout.rglob("*") if path.is_file()}
    # With a recent setuptools at hand, the build needs no network.
    offline = ["--no-isolation"] if int(version("setuptools").split(".")[0]) >= 77 else []
    run(sys.executable, "-m", "build", "--wheel", *offline, "--outdir", tmp_path, cwd=checkout)
    shutil.rmtree(checkout)
    [wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert packed == {name for name in files if name.startswith(SHIPPED)}

    target = tmp_path / "installed"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", target, wheel)
    site = own_site(tmp_path / "data", PYTHONPATH=str(target), PYTHONSAFEPATH="1")
    set_up = run(target / "bin/tierbook", "demo", "--no-serve", cwd=tmp_path, **site)
    with serving("demo", **site) as server, browser() as session:
        password = passwords_in(set_up)["admin"]
        assert "Price lists" in sign_in(session, server.url, "admin", password).text
        # The checkout may be importable too, so show that what is served comes from the wheel.
        (target / "templates/404.html").write_text("From the wheel")
        assert session.get(f"{server.url}/nothing").text == "From the wheel"
        assets = set()
        for path in ("/admin/", "/preview/", "/admin/pricing/pricelist/", "/api/v1/docs"):
            page = session.get(server.url + path)
            assert page.status_code == 200
            assets.update(re.findall(r'(?:href|src)="(/static/[^"]+)"', page.text))
        assert "/static/tierbook/base.css" in assets
        for asset in assets:
            response = session.get(server.url + asset)
            assert (response.status_code, response.headers["Cache-Control"]) == (200, "max-age=0, public")

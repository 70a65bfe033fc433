"""A headless Chromium, driven through chromedriver's WebDriver protocol."""

import http.client
import json
import os
import re
import shutil
import subprocess

import pytest

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # Chromium refuses to start as root with its sandbox.
    *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
]


class Browser:
    def __init__(self, port, binary):
        self._port, self._session = port, "/session"
        wanted = {
            "goog:chromeOptions": {"binary": binary, "args": FLAGS},
            "goog:loggingPrefs": {"browser": "WARNING"},
        }
        self._session += "/" + self.send("", capabilities={"alwaysMatch": wanted})["sessionId"]

    def send(self, path, method="POST", **body):
        connection = http.client.HTTPConnection("127.0.0.1", self._port, timeout=120)
        connection.request(
            method, self._session + path, json.dumps(body) if method == "POST" else None
        )
        response = connection.getresponse()
        value = json.load(response)["value"]
        connection.close()
        assert response.status == 200, value
        return value

    def open(self, url, width=1200, height=900):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.send("/goog/cdp/execute", cmd="Emulation.setDeviceMetricsOverride", params=size)
        self.send("/url", url="about:blank")
        self.send("/url", url=url)

    def evaluate(self, expression, *arguments):
        return self.send("/execute/sync", script=f"return {expression}", args=arguments)

    def visible(self, selector):
        """The text of each matching element that a reader can see without unfolding anything."""
        every = "[...document.querySelectorAll(arguments[0])]"
        return self.evaluate(
            f"{every}.filter(e => e.checkVisibility()).map(e => e.innerText)", selector
        )

    def click(self, selector):
        self.send(f"/element/{self._find(selector)}/click")

    def type(self, selector, text):
        self.send(f"/element/{self._find(selector)}/value", text=text)

    def _find(self, selector):
        (element,) = self.send("/element", using="css selector", value=selector).values()
        return element


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    binary, driver = (
        next(filter(None, map(shutil.which, names)), None),
        shutil.which("chromedriver"),
    )
    if not (binary and driver):
        pytest.skip("needs chromium and chromedriver on the path")
    with subprocess.Popen([driver, "--port=0"], stdout=subprocess.PIPE, text=True) as process:
        try:
            started = (re.search(r"successfully on port (\d+)", line) for line in process.stdout)
            session = Browser(int(next(filter(None, started))[1]), binary)
            yield session
            session.send("", "DELETE")
        finally:
            process.terminate()

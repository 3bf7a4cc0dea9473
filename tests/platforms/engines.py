"""Firefox and WebKit under Selenium, with every request for another host sent to a given proxy.

We start the drivers ourselves. Selenium's own launchers may run its Manager, which downloads
programs and sends statistics, and they do not say on which address a driver is to listen.
"""

import os
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

import pytest
from selenium import webdriver
from selenium.webdriver.common.options import ArgOptions
from selenium.webdriver.common.proxy import Proxy

LOOPBACK = "127.0.0.1"
PATIENCE = 60  # In seconds.

FIREFOX_PREFERENCES = {
    # Nothing goes around the proxy, and no name is looked up.
    "network.proxy.allow_bypass": False,
    "network.proxy.allow_hijacking_localhost": True,
    "network.proxy.failover_direct": False,
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    # The background services that geckodriver leaves on.
    "app.normandy.enabled": False,
    "browser.region.network.url": "",
    "dom.push.connection.enabled": False,
    "extensions.systemAddon.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
}
# WebKit's window is never narrower than its toolbar, which is otherwise wider than a phone.
NARROW_TOOLBAR = "button, entry { min-width: 0; margin: 0; padding: 0; }"


def until(condition):
    """The first true value of ``condition()``."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"it has not happened in {PATIENCE} s"
        time.sleep(0.05)
    return value


def program(*names, package):
    found = next(filter(None, map(shutil.which, names)), None)
    return found or pytest.fail(f"no {names[0]} on the PATH; install {package}", pytrace=False)


def free_port():
    with socket.create_server((LOOPBACK, 0)) as probe:
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def virtual_display():
    command = [program("Xvfb", package="xvfb with apt"), "-nolisten", "tcp", "-displayfd", "1"]
    with running([*command, "-screen", "0", "1920x1200x24"], stdout=subprocess.PIPE) as server:
        yield f":{int(server.stdout.readline())}"


@contextmanager
def session(command, options, proxy, environment):
    """Start a driver, and its browser. ``proxy`` is a host and a port."""
    options.proxy = Proxy({"httpProxy": proxy, "sslProxy": proxy, "noProxy": [LOOPBACK]})
    options.timeouts = {"pageLoad": 1000 * PATIENCE, "script": 1000 * PATIENCE}
    port = free_port()
    command = [*command, f"--host={LOOPBACK}", f"--port={port}"]
    with running(command, env=os.environ | environment) as process:
        until(lambda: is_listening(port) or process.poll() is not None)
        with webdriver.Remote(f"http://{LOOPBACK}:{port}", options=options) as driver:
            yield driver


@contextmanager
def firefox(proxy, home):
    """It saves downloads in ``home``."""
    options = webdriver.FirefoxOptions()
    options.binary_location = program("firefox", "firefox-esr", package="firefox-esr with apt")
    options.add_argument("-headless")
    options.enable_bidi = True  # Only this protocol can make a page as narrow as a phone's.
    saving = {"browser.download.folderList": 2, "browser.download.dir": str(home)}
    options.preferences.update(FIREFOX_PREFERENCES | saving)
    driver = program("geckodriver", package="geckodriver from conda-forge")
    command = [driver, f"--websocket-port={free_port()}"]
    # Firefox then refuses to connect to another machine, and heeds "services.settings.server".
    with session(command, options, proxy, {"MOZ_DISABLE_NONLOCAL_CONNECTIONS": "1"}) as started:
        yield started


@contextmanager
def webkit(proxy, home):
    """It saves downloads in ``home``. The driver knows its browser, which is never headless."""
    command = [program("WebKitWebDriver", package="webkit2gtk-driver with apt")]
    (home / "gtk-3.0").mkdir()
    (home / "gtk-3.0/gtk.css").write_text(NARROW_TOOLBAR)
    with virtual_display() as display:
        environment = {"DISPLAY": display, "GDK_BACKEND": "x11", "NO_AT_BRIDGE": "1"}
        environment |= {"HOME": str(home), "XDG_CONFIG_HOME": str(home)}
        with session(command, ArgOptions(), proxy, environment) as started:
            yield started


ENGINES = {"firefox": firefox, "webkit": webkit}

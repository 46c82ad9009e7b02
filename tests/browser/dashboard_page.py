"""The dashboard as a user meets it: by what its controls say, and by the colours on its canvases."""
import contextlib
import os
import re
import shutil
import urllib.request

from selenium import webdriver
from selenium.common.exceptions import (ElementClickInterceptedException, ElementNotInteractableException,
                                        StaleElementReferenceException)
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.select import Select

from pytest_mmesim import PATIENCE, wait_until

# The command on PATH is a script. ChromeDriver would end only that, and leave the browser running.
HEADLESS_SHELL = "/usr/lib/chromium/chromium-headless-shell"
REDRAWN = (ElementClickInterceptedException, ElementNotInteractableException, StaleElementReferenceException)

FIND = """
const [scope, selector, label] = arguments;
const says = (e) => [e.getAttribute('aria-label'), e.name, e.innerText].some((t) => t?.trim().includes(label));
const exact = (e) => e.innerText.trim() === label;
const all = [...document.querySelectorAll(`${scope} :is(${selector})`)]
  .filter((e) => e.checkVisibility({visibilityProperty: true}) && !e.disabled && says(e));
return all.find(exact) ?? all[0];
"""

# The pixels of a canvas that have a colour of the theme: how many, and one that lies well inside the first patch.
PIXELS = """
const [selector, name] = arguments, canvas = document.querySelector(selector);
if (!canvas?.height) return {count: 0};
const colour = parseInt(getComputedStyle(canvas).getPropertyValue(name).trim().slice(1), 16);
const {data, width} = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
const has = (i) => data[4 * i + 3] === 255 && (data[4 * i] << 16 | data[4 * i + 1] << 8 | data[4 * i + 2]) === colour;
let count = 0, first;
for (let i = 0; i < data.length / 4; i++) if (has(i) && !count++) first = i;
const {left, top} = canvas.getBoundingClientRect();
return {count, x: Math.round(left + first % width + 1), y: Math.round(top + Math.floor(first / width) + 4)};
"""

# Counts what the websocket brings, before the page's own scripts run.
METER = """
window.websocketOctets = 0;
window.WebSocket = class extends WebSocket {
  constructor(url) {
    super(url);
    this.addEventListener('message', ({data}) => { window.websocketOctets += new Blob([data]).size; });
  }
};
"""


def program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    assert found, f"none of these is installed: {', '.join(names)}"
    return found


def start_browser(whole=False):
    """The headless shell has the same engine as the whole browser, whose own windows cost more than our pages do."""
    shell = [] if whole else [HEADLESS_SHELL]
    options = webdriver.ChromeOptions()
    options.binary_location = program(*shell, "chromium", "chromium-browser", "google-chrome")
    for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                 "disable-component-update", "disable-sync", "disable-dev-shm-usage", "no-proxy-server",
                 "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"):
        options.add_argument("--" + flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.accept_insecure_certs = True  # those that tests make
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    browser = webdriver.Chrome(service=Service(program("chromedriver")), options=options)
    browser.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": METER})
    return browser


def until(condition, what):
    """The condition's first true value. `what` may be a function, for a text that is dear to make."""
    def unless_redrawn():
        with contextlib.suppress(*REDRAWN):
            return condition()

    try:
        return wait_until(unless_redrawn)
    except TimeoutError:
        raise AssertionError(f"waited in vain for {what() if callable(what) else what}") from None


def download(url):
    """The reply's headers and body."""
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as reply:
        return reply.headers, reply.read()


def labelled(name):
    return f'[aria-label="{name}"]'


class Page:
    def __init__(self, browser):
        self.browser = browser
        self.run = browser.execute_script
        self.expected_errors = []

    def open(self, url, view, wait):
        self.resize(1280, 720)
        self.prefer("light")
        self.browser.get(f"{url}/#{view}")
        if wait:
            self.see("Live", ".top")

    def close(self):
        """Returns the errors in the console that were not expected."""
        self.run("localStorage.clear()")
        self.browser.delete_all_cookies()
        self.browser.get("about:blank")
        errors = [entry["message"] for entry in self.browser.get_log("browser")]
        return [error for error in errors if not any(re.search(pattern, error) for pattern in self.expected_errors)]

    def expect_error(self, pattern):
        """Chromium itself logs each refused or failed request."""
        self.expected_errors.append(pattern)

    def resize(self, width, height):
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                     {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})

    def prefer(self, scheme):
        self.browser.execute_cdp_cmd("Emulation.setEmulatedMedia",
                                     {"features": [{"name": "prefers-color-scheme", "value": scheme}]})

    def texts(self, selector):
        return self.run("return [...document.querySelectorAll(arguments[0])].filter((e) => e.checkVisibility())"
                        ".map((e) => e.innerText.replace(/\\s+/g, ' ').trim())", selector)

    def text(self, selector="body"):
        return " ".join(self.texts(selector))

    def see(self, text, scope="body"):
        until(lambda: text in self.text(scope), lambda: f"{text!r} in {scope}, which says {self.text(scope)!r}")

    def see_no(self, text, scope="body"):
        until(lambda: text not in self.text(scope), lambda: f"{text!r} to leave {scope}: {self.text(scope)!r}")

    def see_exactly(self, texts, selector):
        until(lambda: self.texts(selector) == texts, lambda: f"{texts} as {selector}, not {self.texts(selector)}")

    def find(self, label, scope="body", selector="button, a, summary"):
        return until(lambda: self.run(FIND, scope, selector, label),
                     lambda: f"a control {label!r} in {scope}, which says {self.text(scope)!r}")

    def click(self, label, scope="body"):
        until(lambda: self.find(label, scope).click() or True, f"a click on {label!r}")

    def double_click(self, label, scope="body", between=lambda: None):
        """Both clicks land on one spot, whatever has come to lie there."""
        box = self.box(self.find(label, scope))
        for count in 1, 2:
            for kind in "mousePressed", "mouseReleased":
                self.browser.execute_cdp_cmd("Input.dispatchMouseEvent", {
                    "type": kind, "button": "left", "clickCount": count, "x": box["x"] + box["width"] / 2,
                    "y": box["y"] + box["height"] / 2})
            between()

    def box(self, what):
        """Of an element, or of the first that a selector finds."""
        return self.run("const [e] = arguments; return (e.nodeType ? e : document.querySelector(e))"
                        ".getBoundingClientRect().toJSON()", what)

    def scroll(self, selector, to=None):
        return self.run("const e = document.querySelector(arguments[0]); e.scrollTop = arguments[1] ?? e.scrollTop;"
                        "return e.scrollTop", selector, to)

    def fill(self, name, text, scope="body"):
        self.find(name, scope, "input, textarea").send_keys(Keys.CONTROL, "a", Keys.NULL, Keys.DELETE)
        self.browser.execute_cdp_cmd("Input.insertText", {"text": text})

    def choose(self, name, text, scope="body"):
        until(lambda: text in self.find(name, scope, "select").text, f"the choice {text!r}")
        Select(self.find(name, scope, "select")).select_by_visible_text(text)

    def press(self, *keys):
        ActionChains(self.browser, duration=0).send_keys(*keys).perform()

    def pixels(self, canvas, colour):
        return self.run(PIXELS, canvas, colour)["count"]

    def click_on_colour(self, canvas, colour):
        until(lambda: self.pixels(canvas, colour), f"{colour} on {canvas}")
        spot = self.run(PIXELS, canvas, colour)
        actions = ActionChains(self.browser, duration=0)
        actions.w3c_actions.pointer_action.move_to_location(spot["x"], spot["y"]).click()
        actions.perform()

    def see_cells(self, idle, on_air=0, several=0, failed=0):
        self.see_exactly([f"{idle:,} idle", f"{on_air + several:,} on air", f"{several:,} of them with several",
                          f"{failed:,} failed"], ".legend button")

    def open_cell(self, identity):
        self.fill("Search the cells", str(identity))
        self.see("1 of ", labelled("Cells"))
        self.press(Keys.ENTER)
        self.see(f"Cell 001-01-{identity}", ".drawer")

    def send_alert(self, text, mme="mme-a", cells="", tacs=""):
        self.click("Send a test alert", ".top")
        self.fill("text", text, "dialog")
        if mme:
            self.choose("mme", mme, "dialog")
        if tacs:
            self.choose("form", "Tracking areas", "dialog")
            self.fill("area", tacs, "dialog")
        if cells:
            self.fill("area", cells, "dialog")
        self.submit("Send")

    def submit(self, label):
        self.click(label, "dialog")
        self.see_exactly([], "dialog")


def ask(sim, **body):
    """Has the simulator's own CBC send a write or a stop, and waits until each MME has it. Returns the first's."""
    sent = sim.post("/test-alert", body)
    return [sim.get("/messages", direction="in", mme=mme, wait=f"{PATIENCE:g}s", after=sent["after"])["items"][0]
            for mme in sent["mmes"]][0]

"""A headless Chromium that can reach loopback addresses and nothing else."""

import os
import re
import shutil
from contextlib import contextmanager

from selenium import webdriver

from lab import Host, Process, wait_until


@contextmanager
def chromium(folder, rebound=""):
    """`rebound` is the address that the name other.example resolves to."""
    process = Process(Host().command(["chromedriver", "--port=0"]), folder / "chromedriver.txt")
    try:
        port = wait_until(lambda: re.search(r"successfully on port (\d+)", process.log()), "chromedriver", 60)[1]
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium") or ""
        names = f"MAP other.example {rebound}, " if rebound else ""
        for flag in ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                     "disable-component-update", "disable-sync", "disable-dev-shm-usage", "no-proxy-server",
                     "remote-debugging-pipe",  # It ends with its driver.
                     f"user-data-dir={folder / 'profile'}",
                     f"host-resolver-rules={names}MAP * ~NOTFOUND, EXCLUDE 127.*", "window-size=1440,1000",
                     *(["no-sandbox"] if os.geteuid() == 0 else [])]:
            options.add_argument(f"--{flag}")
        options.add_experimental_option("prefs", {"download.default_directory": str(folder)})
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        with webdriver.Remote(f"http://127.0.0.1:{port}", options=options) as driver:
            yield Browser(driver)
    finally:
        process.kill()


class Browser:
    def __init__(self, driver):
        self.driver = driver

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def texts(self, selector):
        return self.run("return [...document.querySelectorAll(arguments[0])].map((each) => each.innerText)", selector)

    def wait_for(self, selector, pattern=""):
        """Waits for such an element whose text, with single spaces, matches. Returns that text."""
        def find():
            return next(([text] for text in (" ".join((each or "").split()) for each in self.texts(selector))
                         if re.search(pattern, text)), None)
        try:
            return wait_until(find, f"/{pattern}/ in {selector}", 40)[0]
        except AssertionError as error:
            raise AssertionError(f"{error}; the page says:\n{self.texts('body')[0]}") from None

    def click(self, selector, text=""):
        """In one step, since a live page may replace the element at any time."""
        wait_until(lambda: self.run("""const found = [...document.querySelectorAll(arguments[0])]
                                         .find((each) => each.innerText.includes(arguments[1]));
                                       found?.click(); return Boolean(found)""", selector, text), f"{selector} {text}")

    def type(self, name, text):
        """Fills in a field, and sends its form with Enter."""
        self.wait_for(f"input[name={name}]")
        field = self.driver.find_element("name", name)
        field.clear()
        field.send_keys(text + "\n")

    def screenshot(self, path, width=1400):
        """Of the whole page."""
        for height in 600, None:
            self.driver.set_window_size(width, height or self.run(
                "return document.documentElement.scrollHeight + outerHeight - innerHeight"))
            self.driver.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
        self.driver.save_screenshot(str(path))

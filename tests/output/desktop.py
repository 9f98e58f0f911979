"""A real X display with a window manager, a keyboard, and a way to look at it."""

import os
import struct
import subprocess
from contextlib import ExitStack, contextmanager

import numpy as np

from tests.needs import program
from tests.output.helpers import wait_for

WIDTH, HEIGHT = 1280, 900


class Desktop:
    def __init__(self, number, folder):
        self.environment = os.environ | {"DISPLAY": f":{number}"}
        self._screen_file = folder / "Xvfb_screen0"

    def run(self, name, *arguments):
        command = [program(name), *map(str, arguments)]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True).stdout

    def windows(self):
        return [line.split()[0] for line in self.run("wmctrl", "-l").splitlines() if "vidtrack: " in line]

    def focus(self):
        (window,) = wait_for(self.windows)
        self.run("xdotool", "windowactivate", "--sync", window)
        return window

    def press(self, key):
        self.run("xdotool", "key", key)

    def look(self):
        """The screen as BGR, from the XWD file that Xvfb draws into."""
        dump = self._screen_file.read_bytes()
        (header,), (colours,) = struct.unpack_from(">I", dump), struct.unpack_from(">I", dump, 76)
        pixels = np.frombuffer(dump, np.uint8, WIDTH * HEIGHT * 4, header + 12 * colours)
        return pixels.reshape(HEIGHT, WIDTH, 4)[..., :3]


@contextmanager
def open_desktop(folder):
    with ExitStack() as stack:

        def start(*command, **options):
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL, **options))
            stack.callback(process.terminate)
            return process

        # -r: a key held for long on a loaded machine must not repeat.
        screen = f"-displayfd 1 -nolisten tcp -noreset -r -screen 0 {WIDTH}x{HEIGHT}x24".split()
        server = start(program("Xvfb"), *screen, "-fbdir", folder, stdout=subprocess.PIPE)
        desktop = Desktop(int(server.stdout.readline()), folder)
        start(program("openbox"), env=desktop.environment, stdout=subprocess.DEVNULL)
        wait_for(lambda: "Openbox" in desktop.run("wmctrl", "-m"))
        yield desktop

"""An emulated e-puck2, written from its protocols' description. Like the real one, it never stops
by itself."""

import socket
import struct
from contextlib import suppress

from support.cable import Wire


class Epuck2:
    """The robot, as a device for a `Cable`."""

    def __init__(self):
        self.proximity = [0] * 8
        self.tof_mm = 8190
        self.battery = 3200
        self.reset()

    def reset(self):
        self.speeds = (0, 0)
        self.steps = [0.0, 0.0]
        self._output = b"\f\aWELCOME to the SerCom protocol\r\nType H for help\r\n"
        self._reader = self._read_sercom()
        next(self._reader)

    def roll(self, duration_ms):
        for wheel, speed in enumerate(self.speeds):
            self.steps[wheel] += max(-1100, min(1100, speed)) * duration_ms / 1000

    def run(self, data, duration_ms):
        for byte in data:
            self._reader.send(byte)
        self.roll(duration_ms)
        output, self._output = self._output, b""
        return output

    def counters(self):
        return struct.pack("<2H", *(int(steps) % 2**16 for steps in self.steps))

    def _read_sercom(self):
        while True:
            byte = yield
            if byte >= 0x80:
                reply = yield from self._read_binary(byte)
                self._output += reply
            elif byte:
                line = [byte]
                while (byte := (yield)) not in b"\r\n":
                    line.append(byte)
                if line[0] in b"Ss":
                    self.speeds = (0, 0)
                self._output += b"s\r\n" if line[0] in b"Ss" else b"z,Command not found\r\n"

    def _read_binary(self, byte):
        reply = b""
        while byte:
            code = 256 - byte
            if code == ord("D"):
                arguments = bytes([(yield), (yield), (yield), (yield)])
                self.speeds = struct.unpack("<2h", arguments)
            reply += {
                ord("E"): struct.pack("<2h", *self.speeds),
                ord("Q"): self.counters(),
                ord("N"): struct.pack("<8H", *self.proximity),
                ord("b"): struct.pack("<H", self.battery),
                0x0D: struct.pack("<H", self.tof_mm),
            }.get(code, b"")
            byte = yield
        return reply


class Epuck2Wifi(Wire):
    """The robot's TCP server, on a free port of loopback."""

    def __init__(self, device):
        self.device = device
        self.to_driver = lambda data: data
        self._server = socket.create_server(("127.0.0.1", 0))
        self._server.setblocking(False)
        self.address, self.tcp_port = self._server.getsockname()
        self._client, self._received = None, b""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.hang_up()
        self._server.close()

    def hang_up(self):
        if self._client:
            self._client.close()
        self._client, self._received = None, b""

    def pump(self, duration_ms):
        with suppress(BlockingIOError):
            client, _ = self._server.accept()
            self.hang_up()
            self._client = client
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if self._client:
            with suppress(ConnectionError):
                with suppress(BlockingIOError):
                    self._received += self._client.recv(4096)
                self._client.sendall(self.to_driver(self._answer()))
        self.device.roll(duration_ms)

    def _answer(self):
        robot, answer = self.device, b""
        while len(self._received) >= 21:
            command, self._received = self._received[:21], self._received[21:]
            assert command[:3] == b"\x80\x02\x00", "sensors only, and no on-board behaviour"
            robot.speeds = struct.unpack("<2h", command[3:7])
            sensors = bytearray(b"\x55" * 104)
            sensors[37:53] = struct.pack("<8H", *robot.proximity)
            sensors[69:71] = struct.pack("<H", robot.tof_mm)
            sensors[79:83] = robot.counters()
            sensors[83:85] = struct.pack("<H", robot.battery)
            answer += b"\x02" + sensors
        return answer

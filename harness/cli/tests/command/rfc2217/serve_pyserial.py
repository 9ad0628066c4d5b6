"""pyserial's RFC 2217 server, in front of a device at HOST:PORT.

It prints its own address, and keeps the port's settings in the file `settings`.
"""

import select
import socket
import sys
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import serial
from serial.rfc2217 import PortManager


def refuse_odd_parity(port: Any) -> None:
    if port.parity == serial.PARITY_ODD:
        raise ValueError("this port has no odd parity")


def serve(client: socket.socket, port: Any) -> None:
    manager = PortManager(port, SimpleNamespace(write=client.sendall))
    known = ""
    while True:
        if client not in select.select([client, port], [], [])[0]:
            client.sendall(b"".join(manager.escape(port.read(1024))))
            continue
        received = client.recv(1024)
        if not received:
            return
        data = b"".join(manager.filter(received))
        shape = f"{port.baudrate} {port.bytesize}{port.parity}{port.stopbits}"
        settings = f"{shape} dtr={port.dtr} rts={port.rts}"
        if settings != known:
            Path("settings").write_text(known := settings)
        port.write(data)


def main() -> None:
    port = serial.serial_for_url(f"socket://{sys.argv[1]}", timeout=0)
    port._reconfigure_port = lambda: refuse_odd_parity(port)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        print(f"127.0.0.1:{listener.getsockname()[1]}", flush=True)
        while True:
            with listener.accept()[0] as client:
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                try:
                    serve(client, port)
                except ConnectionError:
                    continue


main()

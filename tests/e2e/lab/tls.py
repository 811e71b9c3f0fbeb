"""Throw-away certificates."""

import ssl
from dataclasses import dataclass
from pathlib import Path

from .hosts import Host


@dataclass
class Identity:
    certificate: Path
    key: Path
    trusts: Path

    def context(self, server: bool) -> ssl.SSLContext:
        """A context that shows this certificate and demands a trusted one."""
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER if server else ssl.PROTOCOL_TLS_CLIENT)
        context.check_hostname = False
        context.verify_mode = ssl.CERT_REQUIRED
        context.load_cert_chain(self.certificate, self.key)
        context.load_verify_locations(self.trusts)
        return context

    def config(self) -> dict[str, Path]:
        """A peer's `tls` key for a border that shows this certificate."""
        return {"certificate": self.certificate, "private_key": self.key, "authorities": self.trusts}


class Authority:
    def __init__(self, folder: Path, name: str = "authority") -> None:
        self._folder, self._name = folder, name
        self.certificate, self._key = self._make(name)

    def issue(self, domain: str, *addresses: str) -> Identity:
        names = ",".join([f"DNS:{domain}", *(f"IP:{address}" for address in addresses)])
        files = self._make(domain, "-CA", self.certificate, "-CAkey", self._key, "-addext", f"subjectAltName={names}",
                           "-addext", "basicConstraints=CA:FALSE")
        return Identity(*files, trusts=self.certificate)

    def _make(self, subject: str, *options: str | Path) -> tuple[Path, Path]:
        certificate, key = (self._folder / f"{self._name}.{subject}.{kind}" for kind in ("crt", "key"))
        Host().run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                   "-days", "2", "-subj", f"/CN={subject}", "-out", certificate, "-keyout", key, *options)
        return certificate, key

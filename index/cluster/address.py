"""Where a cluster's scheduler is, and the certificates that it asks for."""

import re
from dataclasses import dataclass
from pathlib import Path

from hashprint.errors import UsageError

_ADDRESS = re.compile(r"(?:(tcp|tls)://)?([\w.-]{1,253}|\[[0-9a-f:.]+\])(?::(\d{1,5}))?/?", re.ASCII)
_DASK_PORT = 8786


@dataclass(frozen=True)
class ClusterAddress:
    url: str
    ca: Path | None = None
    cert: Path | None = None
    key: Path | None = None  # None if it is in the certificate's file


def cluster_address(
    written: str, ca: Path | None = None, cert: Path | None = None, key: Path | None = None
) -> ClusterAddress:
    """The checked address. Certificates mean TLS: with them, nothing is ever sent in the clear."""
    parts = _ADDRESS.fullmatch(written.strip().lower())
    if not parts or not 0 < (port := int(parts[3] or _DASK_PORT)) < 65_536:
        raise UsageError("cluster: give the scheduler's address, such as tcp://scheduler:8786 or tls://scheduler:8786.")
    has_certificates = bool(ca or cert or key)
    if has_certificates and parts[1] == "tcp":
        raise UsageError("cluster: certificates are set, but tcp:// is not encrypted. Write tls://, or unset them.")
    if not has_certificates and parts[1] != "tls":
        return ClusterAddress(f"tcp://{parts[2]}:{port}")
    if not (ca and cert):
        raise UsageError("cluster: TLS needs the settings cluster_ca, cluster_cert and cluster_key. Set them.")
    _check_certificates(ca, cert, key)
    return ClusterAddress(f"tls://{parts[2]}:{port}", ca, cert, key)


def _check_certificates(ca: Path, cert: Path, key: Path | None) -> None:
    import ssl

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        context.load_verify_locations(ca)
    except OSError as error:
        raise UsageError(f"cluster_ca: {ca} cannot be used: {error.strerror}. Name a PEM certificate.") from None
    try:
        context.load_cert_chain(cert, key, password="")  # without one, OpenSSL would ask at the terminal
    except OSError as error:
        raise UsageError(
            f"cluster_cert, cluster_key: {cert} and {key or 'the key in it'} cannot be used: {error.strerror}. "
            "Name a PEM certificate and its own key, without a passphrase."
        ) from None

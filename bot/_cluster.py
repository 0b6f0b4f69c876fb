"""The cluster that the settings name."""

from bot._settings import Settings
from index.cluster._address import ClusterAddress, cluster_address


def cluster_of(settings: Settings) -> ClusterAddress | None:
    if not settings.cluster:
        return None
    return cluster_address(settings.cluster, settings.cluster_ca, settings.cluster_cert, settings.cluster_key)

#!/bin/sh
# The `hashprint` command on a machine that runs hashprint.service: the service's user, settings and data folder.
# docs/running.md installs it as /usr/local/bin/hashprint.

user=hashprint
umask 0027
set -- env HASHPRINT_CONFIG=/etc/hashprint/hashprint.toml HASHPRINT_DATA=/var/lib/hashprint \
    /opt/hashprint/bin/hashprint "$@"

# Never as root, whose files the service could not read or replace.
case $(id -un) in
    "$user") exec "$@" ;;
    root) exec setpriv --reuid "$user" --regid "$(id -g "$user")" --init-groups --reset-env "$@" ;;
    *) exec sudo -u "$user" "$@" ;;
esac

#!/bin/bash
# Unpacks QEMU, a kernel and BusyBox from Debian's packages into the directory CACHE, unless they are there.
# It installs nothing and needs no root: apt runs with a state of its own, against this machine's mirror.
set -euo pipefail

cache=$(realpath -m "${1:?usage: fetch.sh CACHE}")
suite=trixie
# A changed script may want other files.
if cmp -s "$0" "$cache/fetched-by"; then exit; fi

# shellcheck disable=SC2016 # The dollars are apt's.
mirror=${DEBIAN_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)}
if [ -z "$mirror" ]; then
    echo "apt knows no Debian mirror: run 'apt-get update', or set DEBIAN_MIRROR to the address of one" >&2
    exit 1
fi
echo "Fetching QEMU and a kernel from Debian $suite into $cache"

mkdir -p "$cache"
work=$(mktemp -d "$cache/work.XXXXXX")
trap 'rm -rf "$work"' EXIT
mkdir -p "$work"/{lists/partial,archives/partial,none,qemu,guest}
touch "$work/status"
for part in "$suite" "$suite-backports"; do
    echo "deb [arch=amd64 signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $part main"
done >"$work/sources.list"
options=(
    -o Dir::Etc::SourceList="$work/sources.list" -o Dir::Etc::SourceParts="$work/none"
    -o Dir::Etc::PreferencesParts="$work/none" -o Dir::State="$work" -o Dir::State::Status="$work/status"
    -o Dir::Cache="$work" -o APT::Sandbox::User="$(id -un)" -o Debug::NoLocking=true -o Acquire::Retries=3
)
apt-get -qq "${options[@]}" update --error-on=any

# Only the QEMU of the backports has vfio-user. It comes with all its libraries, down to the C library.
apt-get -qq "${options[@]}" install --download-only --no-install-recommends -t "$suite-backports" qemu-system-x86
for package in "$work"/archives/*.deb; do dpkg -x "$package" "$work/qemu"; done

kernel=$(apt-cache "${options[@]}" depends linux-image-cloud-amd64 | awk '/Depends: linux-image/ { print $2 }')
(cd "$work" && apt-get -qq "${options[@]}" download "$kernel" busybox-static)
for package in "$work"/*.deb; do dpkg -x "$package" "$work/guest"; done

rm -rf "$cache"/{qemu,modules}
mkdir "$cache/modules"
mv "$work/qemu" "$work/guest/usr/bin/busybox" "$cache"
mv "$work"/guest/boot/vmlinuz-* "$cache/kernel"
find "$work/guest" \( -name 'vfio*.ko.xz' -o -name irqbypass.ko.xz \) -exec mv -t "$cache/modules" {} +
"$cache/busybox" unxz "$cache"/modules/*.xz
cp "$0" "$cache/fetched-by"

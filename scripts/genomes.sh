#!/usr/bin/env bash
# Puts twenty bacterial genomes from two Debian example packages into DIR, unless they are there.
# Usage: scripts/genomes.sh DIR
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

[ $# -eq 1 ] || die 'usage: scripts/genomes.sh DIR'
folder=$1
packages=(ragout-examples kleborate-examples)
[ ! -e "$folder/complete" ] || exit 0
has_program apt-get >/dev/null ||
    die "no apt-get here: run this on Debian or Ubuntu, and copy the folder to $folder"

say "Downloading ${packages[*]} (25 MB)"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# Unpacked, not installed: that needs no root, and works where documentation folders are dropped.
download() { (cd "$scratch" && apt-get -q -o APT::Sandbox::User="$(id -un)" download "${packages[@]}" >&2); }
download || { apt_as_root update && download; } || die "cannot download ${packages[*]}"
for archive in "$scratch"/*.deb; do
    dpkg-deb -x "$archive" "$scratch/files"
done
mkdir -p "$folder"
find "$scratch/files" \( -path '*/references/*.fasta.gz' -o -name '*.fna.xz' \) -exec cp {} "$folder" \;
touch "$folder/complete"

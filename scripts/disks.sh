# shellcheck shell=bash
# Disks that the tool's tests need, and that Linux has only when root mounts them.

# Mounts an exFAT image, which ignores case, and a disk small enough to fill, until this shell exits.
mount_disks() {
  disks=$(mktemp -d)
  export BITPACK_CASELESS_DISK=$disks/exfat BITPACK_SMALL_DISK=$disks/small
  mkdir "$BITPACK_CASELESS_DISK" "$BITPACK_SMALL_DISK"
  trap 'as_root umount --quiet "$disks"/*/; rm -rf "$disks"' EXIT
  truncate -s 64M "$disks/image"
  quietly as_root mkfs.exfat "$disks/image"
  quietly as_root mount -t exfat-fuse -o "loop,uid=$(id -u)" "$disks/image" "$BITPACK_CASELESS_DISK"
  quietly as_root mount -t tmpfs -o size=48m tmpfs "$BITPACK_SMALL_DISK"
}

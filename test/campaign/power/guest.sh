#!/bin/bash
# The first process of the guest kernel. It runs the lines of `plan`, in the folder that $WORK names, and powers off.
# The guest sees the host's files read-only, except for that folder, and has no network but its own loopback.
export PATH=/usr/sbin:/usr/bin:/sbin:/bin

boot() {
  mount -t proc proc /proc
  mount -t sysfs sysfs /sys
  mount -t tmpfs tmpfs /run
  mkdir -p /run/work /run/disk /run/nfs /run/tmp /run/lib/modules
  mount -t hostfs -o "$WORK" none /run/work
  ln -s "/usr/lib/uml/modules/$(uname -r)" /run/lib/modules
  modprobe -d /run -a loop dm-log-writes
  export TMPDIR=/run/tmp
  cd /run/work || exit
}

prepare_nfs() {
  [[ -e /proc/fs/nfsd/threads ]] && return
  modprobe -d /run -a nfsd nfsv4
  busybox ip link set lo up
  mount -t tmpfs tmpfs /var/lib/nfs
  mkdir /var/lib/nfs/v4recovery
  touch /var/lib/nfs/etab
  mount -t nfsd nfsd /proc/fs/nfsd
  rpc.mountd --no-nfs-version 3
}

# record NAME SYSTEM: runs NAME/job in a copy of NAME/before, on a disk whose every write goes to NAME/log.
record() {
  local trial=/run/work/$1 top=/run/disk disk log
  disk=$(losetup --find --show "$trial/disk")
  log=$(losetup --find --show "$trial/log")
  dmsetup create --noudevsync logged --table "0 $(blockdev --getsz "$disk") log-writes $disk $log"
  dmsetup mknodes
  mount /dev/mapper/logged /run/disk
  cp -r "$trial/before" /run/disk/out
  # Unmounting is the only way to make every file system flush the disk's cache. The log then begins with these files.
  umount /run/disk
  blockdev --flushbufs /dev/mapper/logged
  sync /dev/mapper/logged
  mount /dev/mapper/logged /run/disk
  if [[ $2 == nfs ]]; then
    prepare_nfs
    rpc.nfsd --no-nfs-version 3 --host 127.0.0.1 --grace-time 10 2
    exportfs -o rw,sync,no_root_squash,fsid=0 127.0.0.1:/run/disk
    mount -t nfs4 127.0.0.1:/ /run/nfs
    top=/run/nfs
  fi
  dmsetup message logged 0 mark start
  (cd $top && sh "$trial/job") 2>"$trial/stderr"
  local status=$?
  dmsetup message logged 0 mark exit
  echo $status >"$trial/status"
  if [[ $2 == nfs ]]; then
    umount /run/nfs
    # The NFS server keeps the disk busy until the server stops.
    exportfs -u 127.0.0.1:/run/disk
    rpc.nfsd 0
    exportfs -f
  fi
  umount /run/disk || exit
  dmsetup remove --noudevsync logged
  losetup --detach "$disk" "$log"
}

# look IMAGE SYSTEM: recovers the disk as a boot would, and copies what is on it to IMAGE.out.
look() {
  [[ $2 == ext4-nojournal ]] && e2fsck -fy "$1" >"$1.fsck" 2>&1
  mount -o loop "$1" /run/disk || return
  cp -r /run/disk/out "$1.out"
  umount /run/disk
  rm "$1"
}

boot
# shellcheck source=/dev/null
source plan
touch finished
sync
exec busybox poweroff -f -n

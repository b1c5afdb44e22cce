#!/bin/bash
# The first process of a guest kernel. It builds a small root file system in memory around the host's /usr, runs the
# test's `before-boot` script there, and then starts systemd. $WORK, $CHECKOUT and $NODE_FOLDER are folders of the host.
set -e
export PATH=/usr/local/bin:/usr/sbin:/usr/bin

root=/mnt
mount -t tmpfs -o mode=755 tmpfs $root
mkdir -p $root/{dev,proc,sys,run,tmp,root,home,mnt,srv,exports,var/{lib,log,tmp},etc/systemd/system,usr,work,opt/{arctee,node}}
chmod 1777 $root/tmp $root/var/tmp
for folder in bin sbin lib lib64; do ln -s usr/$folder $root/$folder; done
cp -a /etc/{passwd,group,nsswitch.conf,ld.so.cache,alternatives} $root/etc
mount --bind /usr $root/usr
mount -t tmpfs -o mode=755 tmpfs $root/usr/local/bin
mount -t hostfs -o "$WORK" none $root/work
mount --bind "$CHECKOUT" $root/opt/arctee
mount --bind "$NODE_FOLDER" $root/opt/node
mount -t devtmpfs dev $root/dev
mount -t proc proc $root/proc
ln -s /opt/node/node $root/usr/local/bin/node
ln -s /opt/arctee/bin/arctee.js $root/usr/local/bin/arctee

cd $root
pivot_root . mnt
umount --lazy /mnt

echo 0123456789abcdef0123456789abcdef >/etc/machine-id
for unit in getty.target systemd-udevd.service systemd-udev-trigger.service; do
  ln -s /dev/null /etc/systemd/system/$unit
done
cat >/etc/systemd/system/test.service <<'UNIT'
[Unit]
Wants=timers.target
SuccessAction=poweroff-immediate
FailureAction=poweroff-immediate
[Service]
User=root
WorkingDirectory=/root
ExecStart=/bin/bash -c 'bash -e /work/after-boot >>/work/output 2>&1; echo $$? >/work/status; sync'
UNIT

cd /root
HOME=/root bash -e /work/before-boot >/work/output 2>&1 </dev/null
exec /usr/lib/systemd/systemd --unit=test.service

#!/bin/busybox sh
# shellcheck shell=dash
# The guest's first process. It runs each line that comes on the second serial port, and answers with the output
# and then a line with the exit code.
/bin/busybox --install -s /bin
mount -t devtmpfs none /dev
mount -t proc none /proc
mount -t sysfs none /sys
chmod 1777 /tmp
echo 'user:x:1000:1000::/tmp:/bin/sh' >/etc/passwd
for module in irqbypass vfio vfio_iommu_type1 vfio-pci-core vfio-pci; do insmod "/modules/$module.ko"; done

exec </dev/ttyS1 >/dev/ttyS1
stty raw -echo
echo "@exit 0"
while read -r line; do
    PATH=/bin sh -c "$line" </dev/null 2>&1
    echo "@exit $?"
done

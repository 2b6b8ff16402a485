#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The guest's part of test-klpctl-metrics.sh: write idle.prom, stalled.prom and why.json to a
# directory. More tasks block than fit in the page of "blockers".

set -eu

busy=/sys/module/livepatch_sensor/parameters/busy

klpctl metrics --output "$1/idle.prom"
klpctl install --root /tmp "$SAMPLES/livepatch_shadow.ko"
klpctl load "$SAMPLES/livepatch_fix.ko"
insmod "$SAMPLES/livepatch_sensor.ko" busy=1
{ printf 'a"\\\xff}\n' >/proc/self/comm && read -r _ </proc/sensor; } &
until grep -q sensor_show /proc/$!/stack; do sleep 0.1; done
for _ in {1..60}; do
	read -r _ </proc/sensor &
	sleepers+=("/proc/$!/stack")
done
while grep -L sensor_show "${sleepers[@]}" | grep -q .; do sleep 0.1; done
klpctl load --no-wait "$SAMPLES/livepatch_pair.ko"
until [[ $(</sys/kernel/livepatch/livepatch_pair/pending) == 61 ]]; do sleep 0.1; done
klpctl why --json >"$1/why.json"
klpctl metrics --root /tmp >"$1/stalled.prom"
echo 0 >"$busy"
wait

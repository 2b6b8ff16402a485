# SPDX-License-Identifier: GPL-2.0
# For "promtool test rules". An entry with no exp_alerts expects none.
---
rule_files: [livepatch.yml]
tests:
  - name: a stall, but not a short transition
    interval: 1m
    input_series:
      - series: livepatch_patch_state{instance="a",patch="fix",state="enabling"}
        values: 1x10
      - series: livepatch_patch_state{instance="b",patch="fix",state="enabling"}
        values: 1 1 1 0x7
      - series: livepatch_patch_state{instance="b",patch="fix",state="enabled"}
        values: 0 0 0 1x7
    alert_rule_test:
      - eval_time: 4m
        alertname: LivepatchStalled
      - eval_time: 10m
        alertname: LivepatchStalled
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, patch: fix, state: enabling}
            exp_annotations:
              summary: fix is still enabling on a
              description: Run "klpctl why" there.

  - name: a fault, at once
    interval: 1m
    input_series:
      - series: livepatch_problems{instance="a",kind="faulted"}
        values: 0 0 1
      - series: livepatch_problems{instance="b",kind="stuck"}
        values: 1 1 1
    alert_rule_test:
      - eval_time: 1m
        alertname: LivepatchFault
      - eval_time: 2m
        alertname: LivepatchFault
        exp_alerts:
          - exp_labels: {severity: critical, instance: a, kind: faulted}
            exp_annotations:
              summary: The kernel of a has warned or oopsed in a patch
              description: Run "klpctl status" there, and read the kernel's log.

  - name: a skipped patch
    interval: 1m
    input_series:
      - series: livepatch_problems{instance="a",kind="skipped"}
        values: 1x5
      - series: livepatch_problems{instance="b",kind="skipped"}
        values: 0x5
    alert_rule_test:
      - eval_time: 5m
        alertname: LivepatchSkipped
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, kind: skipped}
            exp_annotations:
              summary: a boots without a patch, which is skipped
              description: Run "klpctl check" there.

  - name: drift, but not a probation
    interval: 1m
    input_series:
      - series: livepatch_problems{instance="a",kind="differs"}
        values: 1x40
      - series: livepatch_problems{instance="b",kind="unapplied"}
        values: 1x10 0x29
    alert_rule_test:
      - eval_time: 10m
        alertname: LivepatchDrift
      - eval_time: 40m
        alertname: LivepatchDrift
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, kind: differs}
            exp_annotations:
              summary: "a does not run what is installed: differs"
              description: Run "klpctl check" there.

  - name: hosts behind others of their kernel, but not one that catches up or has another kernel
    interval: 5m
    input_series:
      - series: livepatch_kernel_info{job="node",instance="a",release="r1",stock="false"}
        values: 1x100
      - series: livepatch_kernel_info{job="node",instance="b",release="r1",stock="false"}
        values: 1x100
      - series: livepatch_kernel_info{job="node",instance="c",release="r1",stock="false"}
        values: 1x100
      - series: livepatch_kernel_info{job="node",instance="d",release="r1",stock="false"}
        values: 1x100
      - series: livepatch_kernel_info{job="node",instance="e",release="r2",stock="false"}
        values: 1x100
      - series: livepatch_cve_fixed{job="node",instance="a",cve="CVE-2099-0001"}
        values: 1x100
      - series: livepatch_cve_fixed{job="node",instance="a",cve="CVE-2099-0002"}
        values: 1x100
      - series: livepatch_cve_fixed{job="node",instance="b",cve="CVE-2099-0001"}
        values: 1x100
      - series: livepatch_cve_fixed{job="node",instance="b",cve="CVE-2099-0002"}
        values: 0x100
      - series: livepatch_cve_fixed{job="node",instance="d",cve="CVE-2099-0001"}
        values: _x20 1x80
      - series: livepatch_cve_fixed{job="node",instance="d",cve="CVE-2099-0002"}
        values: _x20 1x80
    alert_rule_test:
      - eval_time: 5h
        alertname: LivepatchBehind
      - eval_time: 7h
        alertname: LivepatchBehind
        exp_alerts:
          - exp_labels: {severity: warning, job: node, instance: b}
            exp_annotations:
              summary: b lacks 1 of the fixes that its kernel has elsewhere
              description: Run the roll-out again.
          - exp_labels: {severity: warning, job: node, instance: c}
            exp_annotations:
              summary: c lacks 2 of the fixes that its kernel has elsewhere
              description: Run the roll-out again.

  - name: metrics that stop, but not a host that never had any
    interval: 1m
    input_series:
      - series: up{job="node",instance="a"}
        values: 1x40
      - series: up{job="node",instance="b"}
        values: 1x40
      - series: up{job="node",instance="c"}
        values: 1x40
      - series: livepatch_kernel_info{job="node",instance="a",release="r1",stock="false"}
        values: 1x5 stale
      - series: livepatch_kernel_info{job="node",instance="b",release="r1",stock="false"}
        values: 1x100
    alert_rule_test:
      - eval_time: 10m
        alertname: LivepatchMetricsMissing
      - eval_time: 30m
        alertname: LivepatchMetricsMissing
        exp_alerts:
          - exp_labels: {severity: warning, job: node, instance: a}
            exp_annotations:
              summary: a no longer tells of its patches
              description: Run "systemctl status klpctl-metrics.service" there.

  - name: a fix that goes, with its patch or with its kernel, but not with its host
    interval: 1m
    input_series:
      - series: livepatch_kernel_info{instance="replaced",release="1"}
        values: 1x40
      - series: livepatch_cve_fixed{instance="replaced",cve="CVE-1"}
        values: 1x10 0x29
      - series: livepatch_kernel_info{instance="rebooted",release="1"}
        values: 1x10 stale
      - series: livepatch_kernel_info{instance="rebooted",release="2"}
        values: _x12 1x28
      - series: livepatch_cve_fixed{instance="rebooted",cve="CVE-1"}
        values: 1x10 stale
      - series: livepatch_kernel_info{instance="down",release="1"}
        values: 1x10 stale
      - series: livepatch_cve_fixed{instance="down",cve="CVE-1"}
        values: 1x10 stale
      - series: livepatch_kernel_info{instance="well",release="1"}
        values: 1x40
      - series: livepatch_cve_fixed{instance="well",cve="CVE-1"}
        values: 0x10 1x29
    alert_rule_test:
      - eval_time: 15m
        alertname: LivepatchFixLost
      - eval_time: 40m
        alertname: LivepatchFixLost
        exp_alerts:
          - exp_labels: {severity: critical, instance: replaced, cve: CVE-1}
            exp_annotations:
              summary: CVE-1 was fixed on replaced, and no longer is
              description: Run "klpctl history" there.
          - exp_labels: {severity: critical, instance: rebooted, cve: CVE-1}
            exp_annotations:
              summary: CVE-1 was fixed on rebooted, and no longer is
              description: Run "klpctl history" there.

  - name: fixes that stay lost
    interval: 1m
    input_series:
      - series: livepatch_problems{instance="a",kind="lost"}
        values: 1x15
      - series: livepatch_problems{instance="b",kind="lost"}
        values: 0x15
      - series: livepatch_cve_left_behind{instance="b",release="1",cve="CVE-1"}
        values: 1x15
      - series: livepatch_cve_left_behind{instance="b",release="1",cve="CVE-2"}
        values: 1x15
    alert_rule_test:
      - eval_time: 15m
        alertname: LivepatchFixReplaced
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, kind: lost}
            exp_annotations:
              summary: A cumulative patch on a lacks a fix of a patch that it replaces
              description: Run "klpctl check" there.
      - eval_time: 15m
        alertname: LivepatchFixLeftBehind
        exp_alerts:
          - exp_labels: {severity: warning, instance: b, release: "1"}
            exp_annotations:
              summary: b lacks 2 of the fixes that it had under Linux 1
              description: Patch the running kernel. If it has the fixes built in, remove that release's patches.

  - name: metrics that nothing renews
    interval: 1m
    input_series:
      - series: node_textfile_mtime_seconds{instance="a",file="/var/lib/livepatch.prom"}
        values: 0x30
      - series: node_textfile_mtime_seconds{instance="a",file="/var/lib/other.prom"}
        values: 0x30
      - series: node_textfile_mtime_seconds{instance="b",file="/var/lib/livepatch.prom"}
        values: 0+60x30
    alert_rule_test:
      - eval_time: 30m
        alertname: LivepatchMetricsStale
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, file: /var/lib/livepatch.prom}
            exp_annotations:
              summary: What a tells of its patches is out of date
              description: Run "systemctl status klpctl-metrics.timer" there.

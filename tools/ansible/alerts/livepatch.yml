# SPDX-License-Identifier: GPL-2.0
# Prometheus rules for the metrics that klpctl-metrics.timer writes for the node exporter.
---
groups:
  - name: livepatch
    rules:
      # This uses the patch's state, since the stock core does not report a transition's age.
      - alert: LivepatchStalled
        expr: livepatch_patch_state{state=~"enabling|disabling"} == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.patch }} is still {{ $labels.state }} on {{ $labels.instance }}"
          description: Run "klpctl why" there.

      # This uses klpctl's list of problems, since the stock core does not count faults.
      - alert: LivepatchFault
        expr: livepatch_problems{kind="faulted"} > 0
        labels:
          severity: critical
        annotations:
          summary: The kernel of {{ $labels.instance }} has warned or oopsed in a patch
          description: Run "klpctl status" there, and read the kernel's log.

      - alert: LivepatchSkipped
        expr: livepatch_problems{kind=~"skipped|stale|unreadable|untrusted"} > 0
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} boots without a patch, which is {{ $labels.kind }}"
          description: Run "klpctl check" there.

      # A patch on probation also runs without being installed, so "for" must exceed a probation.
      - alert: LivepatchDrift
        expr: livepatch_problems{kind=~"differs|unapplied|ineffective"} > 0
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} does not run what is installed: {{ $labels.kind }}"
          description: Run "klpctl check" there.

      # This needs only the past samples, so it fires whatever took the fix away. A host that is
      # down gives no kernel_info, and is left to other alerts.
      - alert: LivepatchFixLost
        expr: >-
          (max by (job, instance, cve) (max_over_time(livepatch_cve_fixed[1d])) == 1
          unless on (job, instance, cve) livepatch_cve_fixed == 1)
          and on (job, instance) livepatch_kernel_info
        for: 10m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.cve }} was fixed on {{ $labels.instance }}, and no longer is"
          description: Run "klpctl history" there.

      # These two last until the operator acts, where the one above ends after a day.
      - alert: LivepatchFixReplaced
        expr: livepatch_problems{kind="lost"} > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: A cumulative patch on {{ $labels.instance }} lacks a fix of a patch that it replaces
          description: Run "klpctl check" there.

      - alert: LivepatchFixLeftBehind
        expr: count by (job, instance, release) (livepatch_cve_left_behind) > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} lacks {{ $value }} of the fixes that it had under Linux {{ $labels.release }}"
          description: Patch the running kernel. If it has the fixes built in, remove that release's patches.

      - record: release_cve:livepatch_cve_fixed:max
        expr: >-
          max by (job, release, cve)
          (livepatch_cve_fixed * on (job, instance) group_left (release) livepatch_kernel_info)

      # A host that never had the patch has no sample of its CVE, so this compares each
      # host's count of fixed CVEs with the count for all hosts of its kernel release.
      # Hosts also differ during a roll-out, so "for" must exceed the time that one takes.
      - alert: LivepatchBehind
        expr: >-
          (livepatch_kernel_info * on (job, release) group_left ()
          sum by (job, release) (release_cve:livepatch_cve_fixed:max))
          - on (job, instance)
          (sum by (job, instance) (livepatch_cve_fixed)
          or 0 * sum by (job, instance) (livepatch_kernel_info)) > 0
        for: 6h
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} lacks {{ $value }} of the fixes that its kernel has elsewhere"
          description: Run the roll-out again.

      # klpctl removes its metrics when it fails, and the rules above then see nothing.
      - alert: LivepatchMetricsMissing
        expr: >-
          up == 1 and on (job, instance) last_over_time(livepatch_kernel_info[1d])
          unless on (job, instance) livepatch_kernel_info
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} no longer tells of its patches"
          description: Run "systemctl status klpctl-metrics.service" there.

      # The node exporter goes on serving the file after its timer has stopped.
      - alert: LivepatchMetricsStale
        expr: time() - node_textfile_mtime_seconds{file=~"(.*/)?livepatch[.]prom"} > 900
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: What {{ $labels.instance }} tells of its patches is out of date
          description: Run "systemctl status klpctl-metrics.timer" there.

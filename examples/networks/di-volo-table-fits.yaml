# The network of di-volo-tables.yaml as The Virtual Brain sees it: by ten coefficients fitted to each table.
# First run examples/di-volo-rs.yaml and examples/di-volo-fs.yaml. See docs/virtual-brain.md.
variables: {drive: 2.5 Hz}
populations:
  E: {table: di-volo-rs, method: fit}
  I: {table: di-volo-fs, method: fit}
connections:
  - {from: E, to: [E, I], in_degree: 400, weight: 1.5 nS}
  - {from: I, to: [E, I], in_degree: 100, weight: -5 nS}    # an inhibitory conductance of 5 nS
external:
  - {to: [E, I], in_degree: 400, weight: 1.5 nS, rate: drive}

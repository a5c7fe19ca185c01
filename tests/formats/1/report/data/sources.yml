# Where each file comes from, for the appendix. `kind` is observed, published or
# simulated; results from a simulated file say so, and give no advice.
"stock.csv":
  kind: observed
  # credit: who collected these data
"monthly.csv": {kind: simulated}
"hauls.csv": {kind: simulated}
"sst.csv": {kind: simulated}

"""Any model's equations to decision rules, pruned simulation, moments and bond prices."""

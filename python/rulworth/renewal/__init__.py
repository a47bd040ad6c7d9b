"""From first alarms and lives to a cost: renewals, the cost rate, the chain and the baselines."""

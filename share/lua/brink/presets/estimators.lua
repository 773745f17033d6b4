-- Methods that run an estimator on Q itself, with no surrogate.
return {
  monte_carlo = {estimator = "monte_carlo"},
  subset = {estimator = "subset"},
  importance = {estimator = "importance"},
  form = {estimator = "form"},
  sorm = {estimator = "sorm"},
}

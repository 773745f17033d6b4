-- The methods of Zhu and Estep: darts spend the budget, and tuned local planes classify.
return {
  ppsvmg = {sampler = "darts", classifier = "ppsvmg"},
  psvmg = {sampler = "darts", classifier = "psvmg"},
}

-- Upper limit of the exact two-sided Poisson confidence interval for a count n, which may be
-- fractional, such as sum(weight). It is NULL for NULL. Divide it by the population for the limit
-- of a proportion. For a 90% interval: poisson_upper(n, confidence := 0.9).
--
-- Half the chi-square quantile on 2(n + 1) degrees of freedom (Clegg 2002, equation 5).
CREATE OR REPLACE MACRO poisson_upper(n, confidence := 0.95) AS
internal.gamma_quantile(1 - internal.tail_probability(confidence), internal.checked_count(n) + 1);

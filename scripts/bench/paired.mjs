// What pairs of measurements say about their ratio.

/** Student's t for a two-sided 95%, from one degree of freedom on. More than ten are taken as ten. */
const T_95 = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228];

/** The geometric mean of first by second, and its confidence interval. */
export function pairedRatio(pairs) {
  const logs = pairs.map(([first, second]) => Math.log(first / second));
  const mean = sum(logs) / logs.length;
  const freedom = logs.length - 1;
  const error = Math.sqrt(sum(logs.map((log) => (log - mean) ** 2)) / freedom / logs.length);
  const margin = freedom === 0 ? Infinity : T_95[Math.min(freedom, T_95.length) - 1] * error;
  return { ratio: Math.exp(mean), low: Math.exp(mean - margin), high: Math.exp(mean + margin) };
}

const sum = (values) => values.reduce((total, value) => total + value, 0);

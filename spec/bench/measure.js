const ROUNDS = 15;
// Long enough for several collections of garbage, even on the largest documents.
const BATCH_MS = 70;

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

export function timeOnce(action) {
  const start = performance.now();
  action();
  return performance.now() - start;
}

/**
 * Times several actions in turns, so that a busy moment hits them alike.
 * Gives each one's median time in ms, and its median ratio to the first.
 */
export function compare(actions, rounds = ROUNDS) {
  const runs = Object.entries(actions).map(([name, action]) => {
    const batch = (count) =>
      timeOnce(() => {
        for (let done = 0; done < count; done++) action();
      });
    let count = 1;
    for (const until = performance.now() + 3 * BATCH_MS; performance.now() < until; )
      if (batch(count) < BATCH_MS) count *= 2;
    return { name, time: () => batch(count) / count, times: [] };
  });
  for (let round = 0; round < rounds; round++) {
    // Each starts a round in its turn, or one would always collect its neighbour's garbage.
    for (const [index] of runs.entries()) {
      const run = runs[(round % 2 ? round + runs.length - index : round + index) % runs.length];
      run.times.push(run.time());
    }
  }
  const ratio = (times) => median(times.map((time, round) => time / runs[0].times[round]));
  return Object.fromEntries(runs.map(({ name, times }) => [name, { ms: median(times), ratio: ratio(times) }]));
}

export function duration(ms) {
  const [amount, unit] = ms < 0.001 ? [ms * 1e6, "ns"] : ms < 1 ? [ms * 1000, "µs"] : [ms, "ms"];
  return `${Number(amount.toPrecision(3))} ${unit}`;
}

export const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);

export function heading(title, ...columns) {
  console.log(`\n### ${title}\n`);
  row(...columns);
  row(...columns.map(() => "---"));
}

export const size = ({ length }) => (length < 1000 ? `${length} B` : `${Math.round(length / 1000)} kB`);

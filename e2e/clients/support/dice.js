/** Returns a source of seeded choices. */
export function dice(seed) {
  const random = () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  return { random, chance: (p) => random() < p, pick: (items) => items[Math.floor(random() * items.length)] };
}

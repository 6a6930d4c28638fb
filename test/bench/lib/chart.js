const [LABELS, SCALE, FIGURES, ROW] = [250, 300, 100, 52];
const COLOURS = { Tenon: '#2563eb', NestJS: '#a1a1aa' };

/** Bars of each workload's rates, as `{ workload: { Tenon, NestJS } }` with Fastify at 1. */
export function chart(rows) {
  const longest = Math.max(1, ...Object.values(rows).flatMap(Object.values));
  const right = LABELS + Math.round(longest * SCALE) + FIGURES;
  const height = 40 + Object.keys(rows).length * ROW;
  const marks = Object.entries(rows).flatMap(([workload, ratios], row) => [
    `<text x="${LABELS - 10}" y="${56 + row * ROW}" text-anchor="end">${workload}</text>`,
    ...Object.entries(ratios).map(([name, ratio], bar) => {
      const [y, width] = [34 + row * ROW + bar * 19, Math.round(ratio * SCALE)];
      const label = `<text x="${LABELS + Math.max(width, SCALE) + 8}" y="${y + 13}">${name} ${ratio.toFixed(2)}</text>`;
      return `<rect x="${LABELS}" y="${y}" width="${width}" height="17" fill="${COLOURS[name]}"/>${label}`;
    }),
  ]);
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${right}" height="${height}" font-family="sans-serif" font-size="13" fill="#18181b">
<title>Requests per second, with Fastify at 1</title>
<rect width="100%" height="100%" fill="#fff"/>
${marks.join('\n')}
<path d="M${LABELS + SCALE} 26V${height - 10}" stroke="#18181b" stroke-dasharray="4 3"/>
<text x="${LABELS + SCALE}" y="18" text-anchor="middle">Fastify = 1</text>
</svg>
`;
}

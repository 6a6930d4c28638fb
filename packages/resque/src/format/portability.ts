/** Ruby reads 100 levels. A record adds one around the job, and the job two around an argument. */
export const MAX_DEPTH = 97;

/** Why a job that is valid JSON would not be read alike by Ruby and JavaScript, if so. */
export function findObstacle(json: string): 'depth' | 'integer' | undefined {
  const outsideStrings = json.replace(/\\./g, '').replace(/"[^"]*"/g, '');
  let obstacle: 'integer' | undefined;
  let depth = -2;
  for (const [token] of outsideStrings.matchAll(/[[\]{}]|[\d.eE+-]{16,}/g)) {
    if (token === '[' || token === '{') depth++;
    else if (token === ']' || token === '}') depth--;
    else if (/^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token))) obstacle = 'integer';
    if (depth > MAX_DEPTH) return 'depth';
  }
  return obstacle;
}

export const RETRY_MS = 2000;

/** What a problem object has to say to a person. */
export const explain = ({ errors, detail, title }) =>
  errors?.map(({ message }) => message).join('\n') ?? detail ?? title;

/** Gets a path of the API, or posts `body` to it. Rejects with a message that can be shown. */
export async function api(path, body) {
  const post = body && { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
  let response, answer;
  try {
    response = await fetch(`/api${path}`, post);
    answer = await response.json();
  } catch (cause) {
    throw new Error('The shop did not answer.', { cause });
  }
  if (!response.ok) throw new Error(explain(answer));
  return answer;
}

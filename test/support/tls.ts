import { once } from 'node:events';
import { connect } from 'node:http2';
import { buffer } from 'node:stream/consumers';
import { generate } from 'selfsigned';
import { onTestFinished } from 'vitest';

const pems = await generate([{ name: 'commonName', value: '127.0.0.1' }], {
  keyType: 'ec',
  algorithm: 'sha256',
  extensions: [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }],
});

/** A certificate for 127.0.0.1, made for this run. */
export const tls = { key: pems.private, cert: pems.cert };

/** An HTTP/2 session that trusts that certificate. */
export function connectHttp2(url: string) {
  const session = connect(url, { ca: tls.cert }).on('error', () => {});
  onTestFinished(() => session.destroy());
  const open = (method: string, path: string, headers = {}) =>
    session.request({ ':method': method, ':path': path, ...headers }, { endStream: ['GET', 'HEAD'].includes(method) });

  async function send(method: string, path: string, sent = {}, payload?: string | Uint8Array) {
    const stream = open(method, path, sent).end(payload);
    const [[headers], bytes] = await Promise.all([once(stream, 'response'), buffer(stream)]);
    return { status: headers[':status'], headers, bytes, text: bytes.toString() };
  }
  return { session, open, send };
}

import { validateHeaderValue, type Server, type ServerOptions } from 'node:http';
import type { SecureServerOptions, ServerHttp2Session } from 'node:http2';

/** How many requests one connection may have open. Node sets no limit. */
const MAX_STREAMS = 256;

/** An HTTP/2 server with HTTP/1.1 fallback, which the rest of Tenon can treat as an HTTP/1.1 one. */
export function createHttp2Server(tls: SecureServerOptions, timeouts: ServerOptions): Server {
  const server = process.getBuiltinModule('node:http2').createSecureServer({
    ...tls,
    ...messageClasses(),
    allowHTTP1: true,
    noDelay: true,
    settings: { maxConcurrentStreams: MAX_STREAMS },
  });

  const sessions = new Set<ServerHttp2Session>();
  server.on('session', (session) => {
    sessions.add(session.once('close', () => sessions.delete(session)));
    session.setTimeout(timeouts.keepAliveTimeout!, () => session.close());
    limitWaitForRequests(session, timeouts);
  });

  // A session that is told to close takes no new requests, and finishes those that it has.
  const closeIdleHttp1 = (server as unknown as Server).closeIdleConnections.bind(server);
  const closeIdleConnections = () => {
    closeIdleHttp1();
    for (const session of sessions) session.close();
  };
  // The fallback reads its timeouts from the server, which takes no options for them.
  return Object.assign(server, timeouts, { closeIdleConnections }) as unknown as Server;
}

/** Any byte restarts Node's own timeout, so headers that trickle in would hold a session for ever. */
function limitWaitForRequests(session: ServerHttp2Session, { headersTimeout, keepAliveTimeout }: ServerOptions): void {
  const endIn = (time?: number) => (time ? setTimeout(() => session.destroy(), time).unref() : undefined);
  let timer = endIn(headersTimeout);
  let open = 0;
  const onStreamClose = () => {
    if (--open === 0 && !session.destroyed) timer = endIn(keepAliveTimeout);
  };
  session.once('close', () => clearTimeout(timer));
  session.on('stream', (stream) => {
    if (open++ === 0) clearTimeout(timer);
    stream.once('close', onStreamClose);
  });
}

/** Node's compatibility classes, mended where they differ from HTTP/1.1 in a way that loses data. */
function messageClasses(): SecureServerOptions {
  const { Http2ServerRequest, Http2ServerResponse } = process.getBuiltinModule('node:http2');

  class Request extends Http2ServerRequest {
    /** Node ends the body of a cancelled request as if it were whole. */
    override push(chunk: unknown, encoding?: BufferEncoding): boolean {
      if (chunk !== null || !this.aborted) return super.push(chunk, encoding);
      const heard = this.listenerCount('error') > 0;
      this.destroy(heard ? Object.assign(new Error('aborted'), { code: 'ECONNRESET' }) : undefined);
      return false;
    }
  }

  class Response extends Http2ServerResponse {
    override setHeader(name: string, value: number | string | readonly string[]): this {
      validateHeaderValue(name, value as string);
      super.setHeader(name, value);
      return this;
    }

    /** With no error, the client would take half an answer for a whole one. */
    override destroy(error = new Error('The response was cut off')): this {
      super.destroy(error);
      return this;
    }
  }
  for (const name of ['destroyed', 'writableNeedDrain'] as const) {
    Object.defineProperty(Response.prototype, name, {
      get(this: Response) {
        return this.stream[name];
      },
    });
  }

  return { Http2ServerRequest: Request, Http2ServerResponse: Response as typeof Http2ServerResponse };
}

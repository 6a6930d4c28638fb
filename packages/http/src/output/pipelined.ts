import type { ServerResponse } from 'node:http';

/** Node does not tell a response that is queued behind another when their connection closes. This does. */
export function closeWithConnection(raw: ServerResponse): void {
  if (raw.socket !== null) return;
  const { socket } = raw.req;
  const close = () => raw.emit('close');
  // Each queued response adds a listener.
  socket.setMaxListeners(0).once('close', close);
  raw.once('socket', () => socket.off('close', close));
}

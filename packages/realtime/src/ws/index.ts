export { Gateway, OnBinary, OnMessage, OnWSClose, OnWSConnection, OnWSError } from './decorators.js';
export type { GatewayOptions } from './options.js';
export { WsConnection } from './ws-connection.js';

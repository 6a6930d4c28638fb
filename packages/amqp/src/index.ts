export { AmqpClient, type CallOptions } from './client/client.js';
export { AmqpError, RpcError } from './errors.js';
export { AmqpModule } from './module.js';
export type { AmqpOptions } from './options.js';
export { Consume, Rpc, type ConsumeOptions, type RpcOptions } from './worker/decorators.js';
export { MessageContext } from './worker/message-context.js';

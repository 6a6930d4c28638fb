export { openSse, type OpenSseOptions, type ReceivedEvent, type SseClient } from './open-sse.js';
export { openWs, type OpenWsOptions, type ReceivedFrame, type WsClient } from './open-ws.js';
export { createTestApp, type TestApp } from './test-app.js';

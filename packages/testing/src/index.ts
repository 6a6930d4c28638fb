export { openSse, type OpenSseOptions, type ReceivedEvent, type SseClient } from './open-sse.js';
export { createTestApp, type TestApp } from './test-app.js';

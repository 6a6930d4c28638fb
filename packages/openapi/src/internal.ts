export { buildDocument } from './document.js';
export * from './index.js';

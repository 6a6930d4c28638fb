import { createApp } from 'tenonjs';
import { Migrator } from 'tenonjs/database';
import { Conduit } from './app.js';

const app = await createApp(Conduit);
await app.get(Migrator).migrate();
const url = await app.listen();

console.log(`
Conduit is serving at ${url}/api

Read and try its API at ${url}/api/docs

Sign up:
  curl ${url}/api/users -H 'content-type: application/json' -d '{"user":{"username":"reader","email":"reader@example.com","password":"choose-one"}}'

List the articles:
  curl ${url}/api/articles
`);

import request from 'supertest';
import { App, type AppOptions, type CreateAppOptions } from 'tenonjs';
import { createTestApp } from 'tenonjs/testing';
import { onTestFinished } from 'vitest';

export function defineApp(options: AppOptions) {
  @App(options)
  class Subject {}
  return Subject;
}

/** Boots an app for one test and closes it afterwards. `logs` gathers its log lines, and `http` is supertest. */
export async function serve(options: AppOptions, start: CreateAppOptions = {}) {
  const logs = [];
  const destination = { write: (line: string) => logs.push(JSON.parse(line)) };
  const app = await createTestApp(defineApp(options), {
    ...start,
    logger: { level: 'info', destination, ...start.logger },
  });
  onTestFinished(() => app.close());
  return { app, url: app.url, http: request(app.server), logs };
}

/** The problems that keep an app from booting. Fails if it boots. */
export async function bootProblems(options: AppOptions, start: CreateAppOptions = {}) {
  try {
    await serve(options, start);
  } catch (error) {
    if (error.problems) return error.problems;
    throw error;
  }
  throw new Error('The app booted');
}

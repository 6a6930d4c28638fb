import type { JobStatus, QueueAdmin, QueueStats } from '#queue';

/** Every job of these queues that is in one state. */
export async function listJobs(
  admin: QueueAdmin,
  queues: QueueStats[],
  state: JobStatus['state'],
): Promise<JobStatus[]> {
  const lists = queues
    .filter((queue) => queue[state] > 0)
    .map((queue) => admin.list(queue.name, state, { connection: queue.connection, limit: queue[state] }));
  return (await Promise.all(lists)).flat();
}
